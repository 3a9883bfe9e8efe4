{
  const box = document.getElementById("find");
  const plain = (text) =>
    text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[‘’]/g, "'");
  const cards = [...document.querySelectorAll(".card")].map((card) => ({
    card,
    name: plain(card.querySelector("h3").textContent),
  }));
  const find = () => {
    const words = plain(box.value).split(/\s+/).filter(Boolean);
    let found = 0;
    for (const { card, name } of cards) {
      card.hidden = !words.every((word) => name.includes(word));
      if (card.id && !card.hidden) found += 1;
    }
    document.body.classList.toggle("finding", words.length > 0);
    const output = document.getElementById("found");
    const answer = found ? `${output.dataset.some} ${found}` : output.dataset.none;
    output.textContent = words.length ? answer : "";
  };
  box.addEventListener("input", find);
  box.closest("label").hidden = false;
  document.getElementById("index").hidden = true;
  if (box.value) find();
}
