// The form for the day: its search box, its rows for newcomers, and the values that it sends.

const all = (parent, selector) => [...parent.querySelectorAll(selector)];
const bare = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

export function valuesOfTheDay(form) {
  const changed = all(form, "[data-who]").filter((menu) => menu.value);
  const entries = (row, key) =>
    Object.fromEntries(all(row, `[data-${key}]`).map((field) => [field.dataset[key], field.value]));
  return {
    first: form.elements.first.value,
    changes: Object.fromEntries(changed.map((menu) => [menu.dataset.who, menu.value])),
    new: all(form, ".newcomer").map((row) => ({
      ...entries(row, "new"),
      cells: entries(row, "heading"),
    })),
  };
}

/** Whoever has a change stays in sight, so that nothing is sent unseen. */
function search() {
  const words = bare(document.getElementById("day-search")?.value ?? "").split(/\s+/);
  for (const row of all(document, "#day-people li")) {
    const name = bare(row.querySelector("bdi").textContent);
    row.hidden = !row.querySelector("select").value && !words.every((word) => name.includes(word));
  }
}

document.addEventListener("input", ({ target }) => target.id === "day-search" && search());
document.addEventListener("shown", search);

document.addEventListener("keydown", (event) => {
  if (event.target.id === "day-search" && event.key === "Enter") {
    event.preventDefault();
    document.querySelector("#day-people li:not([hidden]) select")?.focus();
  }
});

document.addEventListener("click", ({ target }) => {
  if (target.id !== "day-another") return;
  const row = document.querySelector(".newcomer").cloneNode(true);
  for (const field of all(row, "input")) field.value = "";
  document.getElementById("day-new").append(row);
  row.querySelector("input").focus();
});
