// A control with `data-do` calls that action of the planner, with the arguments in `data-with`.

import "./board.js";
import { valuesOfTheDay } from "./day.js";
import { act, complain, poll, request, settled } from "./server.js";

function call(control, values = {}) {
  const fixed = JSON.parse(control.dataset.with ?? "{}");
  return act(control.dataset.do, Promise.resolve(values).then((more) => ({ ...fixed, ...more })));
}

/** A file goes to the server as its name and its contents in base 64, never as a path. */
function contents(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => {
      resolve({ name: file.name, data: reader.result.split(";base64,")[1] ?? "" });
    };
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    // One byte past the limit is enough for the server to refuse a file, however large it is.
    reader.readAsDataURL(file.slice(0, Number(document.body.dataset.mostBytes) + 1));
  });
}

function upload(file) {
  return file && act("upload", contents(file).then((read) => ({ file: read })));
}

function valueOfPart(part) {
  if (part.type === "file") return contents(part.files[0]);
  return part.value ?? [...part.querySelectorAll(":checked")].map((box) => box.value);
}

async function valuesOf(form) {
  if (form.matches(".day")) return valuesOfTheDay(form);
  const parts = [...form.querySelectorAll("[data-part]")];
  if (!form.matches(".adding")) return Object.fromEntries(new FormData(form));
  const if_possible = Boolean(form.elements.if_possible?.checked);
  return { parts: await Promise.all(parts.map(valueOfPart)), if_possible };
}

/** Fetched first, so that a refusal is shown on the page and not saved as the file. */
async function download(link) {
  link.ariaBusy = "true";
  complain("");
  await settled();
  const response = await request(link.pathname);
  link.ariaBusy = null;
  if (!response) return;
  const saver = document.createElement("a");
  saver.href = URL.createObjectURL(await response.blob());
  saver.download = link.download;
  saver.click();
  poll(); // People now hold this plan.
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("button[data-do]");
  if (button && (!button.dataset.confirm || confirm(button.dataset.confirm))) call(button);
  const link = event.target.closest("a[download]");
  if (link) {
    event.preventDefault();
    download(link);
  }
  event.target.closest(".toast")?.setAttribute("hidden", "");
});

document.addEventListener("change", async ({ target }) => {
  if (target.id === "upload") {
    await upload(target.files[0]);
    target.value = "";
  } else if (target.dataset.do) {
    if (target.matches("input:not([type]), [type=number]")) target.defaultValue = target.value;
    await call(target, { value: target.type === "checkbox" ? target.checked : target.value });
  }
});

// A search disables the controls, and may leave disabled the one that started it.
// The focus then goes back to that control, or else to the nearest one that can have it.
const STAND_INS = { list: ["upload"], event: ["choose"], plan: ["stop", "news"], share: ["news"] };
let focused = null;
document.addEventListener("beforeshow", () => {
  const now = document.activeElement;
  if (now.id !== "stop" || !focused) focused = { id: now.id, step: now.closest("section")?.id };
});
document.addEventListener("shown", () => {
  const canHaveIt = (each) => each && each !== document.body && !each.matches(":disabled");
  if (canHaveIt(document.activeElement)) return;
  const choices = [focused.id, ...(STAND_INS[focused.step] ?? [])];
  choices.map((id) => document.getElementById(id)).find(canHaveIt)?.focus({ preventScroll: true });
});

// A field is sent when it loses the focus, so what is being typed would not survive a reload.
addEventListener("beforeunload", () => document.activeElement?.blur());

document.addEventListener("submit", (event) => {
  event.preventDefault();
  call(event.target, valuesOf(event.target));
});

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("textarea, input:not([type=checkbox], [type=radio])");
  if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z" && !isTyping) {
    event.preventDefault();
    act(event.shiftKey ? "redo" : "undo");
  }
});

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files") || event.target.type === "file") return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") upload(event.dataTransfer.files[0]);
  });
}

poll();
