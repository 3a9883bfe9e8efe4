// Pick up a crew and put it down, by mouse, touch or keyboard. The server says where it may go.

import { act, request } from "./server.js";

const DRAG_PIXELS = 5;
const EDGE_PIXELS = 32;
const SCROLL_PIXELS = 12;
const byId = (id) => document.getElementById(id);

/** The crew in hand: its chip, number and period, and the server's answer once that has come. */
let held = null;
/** Where the mouse went down on a chip, and the copy that follows it once it has moved. */
let drag = null;
let endedDrag = false;

const nameOf = (chip) => chip.querySelector("bdi").textContent;
const isHosting = (chip) => chip.matches(".hosting");
const periodOf = (element) => Number(element.closest("[data-period]")?.dataset.period);
const hostOf = (box) => (box.dataset.host === "own" ? held.crew : Number(box.dataset.host));
const inPeriod = (period, selector) => [
  ...document.querySelectorAll(`#on-board [data-period="${period}"]${selector}`),
];

async function pickUp(chip) {
  const mine = { chip, crew: Number(chip.dataset.crew), period: periodOf(chip) };
  mine.box = chip.closest(".box");
  held = mine;
  chip.classList.add("held");
  chip.ariaPressed = "true";
  byId("hand-name").textContent = nameOf(chip);
  // In a wide board, the period of a crew from a tray may be out of sight.
  if (!mine.box) byId("board").scrollLeft = columnOffset(mine.period);
  byId("hand-says").textContent = "";
  byId("hand-pin").hidden = !mine.box;
  byId("hand-pin").textContent = chip.matches(".pinned") ? "Unpin" : "Pin here";
  byId("hand").hidden = false;
  byId("hand").classList.toggle("dragging", Boolean(drag?.ghost));
  document.querySelector("nav").classList.add("covered");
  const response = await request("/places", { crew: mine.crew, period: mine.period });
  const answer = await response?.json();
  if (answer && held === mine) showPlaces(Object.assign(mine, answer));
}

function columnOffset(period) {
  const box = inPeriod(period, ".box")[0];
  return box.offsetLeft + box.offsetWidth - byId("board").clientWidth;
}

function showPlaces({ period, places, swaps, box: origin }) {
  for (const box of isHosting(held.chip) ? [] : inPeriod(period, ".box")) {
    const reasons = places[hostOf(box)] ?? ["cannot host"];
    const isOrigin = hostOf(box) === (origin && hostOf(origin));
    box.dataset.verdict = isOrigin ? "here" : reasons.length ? "closed" : "open";
    const says = document.createElement("span");
    says.className = "says";
    // A finger cannot point at a host to see the rest of the reasons.
    const shown = matchMedia("(hover: hover)").matches ? reasons.slice(0, 1) : reasons;
    const more = reasons.length > shown.length ? ` (+${reasons.length - 1})` : "";
    says.textContent = isOrigin ? "here now" : (shown.join("; ") || "may go here") + more;
    box.querySelector(".load").append(says);
    box.tabIndex = 0;
  }
  for (const crew of held.chip.closest("#trays") ? [] : swaps) {
    byId(`c${crew}p${period}`)?.classList.add("swappable");
  }
  describe(null);
}

function release() {
  if (!held) return;
  for (const box of inPeriod(held.period, ".box")) {
    delete box.dataset.verdict;
    box.querySelector(".says")?.remove();
    box.removeAttribute("tabindex");
  }
  for (const marked of document.querySelectorAll(".held, .swappable, .aimed")) {
    marked.classList.remove("held", "swappable", "aimed");
  }
  held.chip.ariaPressed = null;
  drag?.ghost?.remove();
  byId("hand").hidden = true;
  document.querySelector("nav").classList.remove("covered");
  held = drag = null;
}

/** The chip or the box that dropping on this element means, if any. */
function targetAt(pointedAt) {
  // A host's name, at the side of the board, stands for its box in the period.
  const host = pointedAt?.closest("#board th[data-host]")?.dataset.host;
  const element = host ? inPeriod(held.period, `[data-host="${host}"]`)[0] : pointedAt;
  if (!element?.closest("#on-board") || periodOf(element) !== held.period) return null;
  const cell = element.closest("[data-period]");
  const isWaiting = (each) => each.closest("#trays");
  if (isHosting(held.chip)) { // A host trades its role with the name, or else with the box's host.
    const other = element.closest(".chip:enabled") ?? cell.querySelector(".chip.hosting");
    return other && other !== held.chip && !isWaiting(other) ? other : null;
  }
  if (cell === held.chip.closest("[data-period]")) return null;
  const chip = element.closest(".chip:enabled:not(.hosting)");
  const canSwap = chip && ![chip, held.chip].some(isWaiting);
  // A drop on a green host never breaks a rule, whichever name it happens to land on.
  const isMove = cell.dataset.verdict === "open" && !chip?.matches(".swappable");
  return canSwap && !isMove ? chip : element.closest(".box");
}

function describe(target) {
  document.querySelector(".aimed")?.classList.remove("aimed");
  target?.classList.add("aimed");
  if (held.places) byId("hand-says").textContent = target ? outcome(target) : summary();
}

function summary() {
  const open = new Set(inPeriod(held.period, '[data-verdict="open"]').map(hostOf)).size;
  const swaps = inPeriod(held.period, " .swappable").length;
  const ways = [
    open && `go to ${open} ${open > 1 ? "places" : "place"}`,
    swaps &&
    `${isHosting(held.chip) ? "trade roles" : "swap"} with ${swaps} ${
      swaps > 1 ? "others" : "other"
    }`,
  ].filter(Boolean);
  return ways.length
    ? `may ${ways.join(", or ")}, marked in green.`
    : "cannot move unless others do. Drop it anywhere, then press Repair.";
}

function outcome(target) {
  if (target.matches(".chip")) {
    const cost = target.matches(".swappable") ? "no rule is against it" : "that breaks a rule";
    return `${isHosting(held.chip) ? "trades roles" : "swaps"} with ${nameOf(target)}: ${cost}.`;
  }
  const reasons = held.places[hostOf(target)] ?? ["cannot host"];
  return `to ${target.dataset.name}: ${reasons.join("; ") || "no rule is against it"}.`;
}

async function putDown(target) {
  const { chip, crew, period } = held;
  const host = target?.matches(".box") && hostOf(target);
  release();
  chip.focus({ preventScroll: true });
  if (host) await act("move", { crew, period, host });
  else if (target) await act("swap", { crew, period, other: Number(target.dataset.crew) });
}

// A click, a tap and Enter on a chip all come here.
document.addEventListener("click", ({ target }) => {
  if (endedDrag) return;
  const chip = target.closest(".chip");
  if (held && target.id === "hand-pin") {
    const { crew, period } = held;
    const action = held.chip.matches(".pinned") ? "unpin" : "move";
    act(action, { crew, period, host: hostOf(held.box) });
    putDown(null);
  } else if (held && targetAt(target)) {
    putDown(targetAt(target));
  } else if (held && (chip === held.chip || target.id === "hand-cancel")) {
    putDown(null);
  } else {
    release();
    if (chip) pickUp(chip);
  }
});

// A finger scrolls the board, so only a mouse or a pen drags.
document.addEventListener("pointerdown", (event) => {
  const chip = event.target.closest(".chip:enabled");
  if (chip && event.pointerType !== "touch" && event.button === 0) {
    drag = { chip, x: event.clientX, y: event.clientY };
  }
});

document.addEventListener("pointermove", ({ clientX: x, clientY: y }) => {
  if (drag && !drag.ghost && Math.hypot(x - drag.x, y - drag.y) > DRAG_PIXELS) {
    const { chip } = drag;
    release();
    const ghost = chip.cloneNode(true);
    ghost.id = "ghost";
    document.body.append(ghost);
    drag = { chip, ghost };
    pickUp(chip);
  }
  if (drag?.ghost) {
    drag.ghost.style.translate = `${x + 8}px ${y + 8}px`;
    const { top, bottom } = byId("board").getBoundingClientRect();
    if (y > Math.min(bottom, innerHeight) - EDGE_PIXELS) byId("board").scrollBy(0, SCROLL_PIXELS);
    if (y > top && y < top + EDGE_PIXELS) byId("board").scrollBy(0, -SCROLL_PIXELS);
  }
  if (held) describe(targetAt(document.elementFromPoint(x, y)));
});

document.addEventListener("pointerup", (event) => {
  if (drag?.ghost) {
    putDown(targetAt(document.elementFromPoint(event.clientX, event.clientY)));
    endedDrag = true; // The click that follows belongs to the drag.
    setTimeout(() => (endedDrag = false));
  }
  drag = null;
});

/** With a crew in hand, up and down go through the hosts, and left and right through a host's
 * guests. Otherwise up and down go through a period, and left and right follow one crew. */
function neighbour(from, key) {
  const step = key === "ArrowDown" || key === "ArrowRight" ? 1 : -1;
  const isVertical = key === "ArrowDown" || key === "ArrowUp";
  const [period, cell] = [periodOf(from), from.closest("[data-period]")];
  if (!held && !isVertical && cell.matches("td")) {
    return byId(`c${from.dataset.crew}p${period + step}`);
  }
  if (held && isVertical) {
    const cells = inPeriod(period, "").filter((td) =>
      td === cell || td.querySelector(".load, .chip")
    );
    const next = cells[cells.indexOf(cell) + step];
    return next?.matches(".box") ? next : next?.querySelector(".chip");
  }
  const stops = held
    ? [cell, ...cell.querySelectorAll(".chip")]
    : inPeriod(period, " .chip:enabled");
  return stops[stops.indexOf(from) + step];
}

document.addEventListener("keydown", (event) => {
  const from = event.target;
  if (held && event.key === "Escape") putDown(null);
  if (!from.matches("#on-board :is(.chip, .box)")) return;
  if (event.key.startsWith("Arrow")) {
    event.preventDefault();
    const next = neighbour(from, event.key);
    if (next?.matches(".box")) next.tabIndex = 0;
    next?.focus();
  } else if (held && from.matches(".box") && (event.key === "Enter" || event.key === " ")) {
    event.preventDefault();
    putDown(targetAt(from));
  }
});

document.addEventListener("focusin", ({ target }) => {
  if (held && !drag) describe(targetAt(target));
});

/** The board and each tray are one stop of the Tab key, however many chips they have. */
function allowTabbingIn() {
  for (const part of document.querySelectorAll("#board, #trays details")) {
    part.querySelector(".chip:enabled")?.setAttribute("tabindex", "0");
  }
}

// What a move has to say appears above the board, which must not slide away under the hand.
let boardWasAt = null;
document.addEventListener("beforeshow", () => {
  const isInUse = document.activeElement.closest("#on-board");
  boardWasAt = isInUse ? byId("board").getBoundingClientRect().top : null;
});
document.addEventListener("shown", () => {
  const top = byId("board")?.getBoundingClientRect().top;
  if (boardWasAt !== null && top !== undefined) scrollBy(0, top - boardWasAt);
});

document.addEventListener("beforeshow", release);
document.addEventListener("shown", allowTabbingIn);
allowTabbingIn();
