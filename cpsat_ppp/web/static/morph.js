// Bring the page into line with new HTML, and touch only what differs. Focus, scroll positions,
// open details and half-typed text therefore survive.

export function morph(container, html) {
  const template = document.createElement("template");
  template.innerHTML = html; // The server has escaped every text in it.
  const focused = document.activeElement?.id;
  morphChildren(container, template.content);
  if (focused && document.activeElement === document.body) {
    document.getElementById(focused)?.focus({ preventScroll: true });
  }
}

function morphChildren(old, fresh) {
  const wantedIds = new Set([...fresh.children].map((child) => child.id));
  for (const child of [...old.children]) {
    if (child.id && !wantedIds.has(child.id)) child.remove();
  }
  const byId = new Map([...old.children].map((child) => [child.id, child]));
  let next = old.firstChild;
  for (const wanted of [...fresh.childNodes]) {
    const kept = wanted.id && byId.get(wanted.id);
    while (kept && next && next !== kept && !next.id) next = removed(next);
    if (kept && kept !== next) old.insertBefore(kept, next);
    const isAlike = !wanted.id && next?.nodeName === wanted.nodeName && !next.id;
    const match = kept || (isAlike && next);
    if (!match) {
      old.insertBefore(wanted, next);
      continue;
    }
    if (match === next) next = next.nextSibling;
    morphNode(match, wanted);
  }
  while (next) next = removed(next);
}

function removed(node) {
  const following = node.nextSibling;
  node.remove();
  return following;
}

function morphNode(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.matches("[data-grows]") && old.firstElementChild.isEqualNode(fresh.firstElementChild)) {
    return; // The person has added rows to it.
  }
  const isNewChoice = old.dataset.chosen !== fresh.dataset.chosen;
  const isBeingTyped = old === document.activeElement && old.value !== old.defaultValue;
  const { value, checked } = fresh;
  if (!old.isEqualNode(fresh)) {
    morphAttributes(old, fresh);
    morphChildren(old, fresh);
  } else if (old.querySelector(":is(input, select)[data-do]")) {
    morphChildren(old, fresh);
  }
  // A field that the server knows shows the server's value, also after a refusal or an undo.
  if (old.matches("select[data-do]") || isNewChoice) old.value = value;
  if (old.matches("input[data-do]")) {
    old.checked = checked;
    if (!isBeingTyped) old.value = value;
  }
}

function morphAttributes(old, fresh) {
  // The person opens and closes details. The server's word counts only when it changes.
  if (old.nodeName === "DETAILS" && old.dataset.open === fresh.dataset.open) fresh.open = old.open;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}
