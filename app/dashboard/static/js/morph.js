// Makes an element like its fresh copy with the fewest changes, so that focus, ticks and open menus survive.

export function morph(current, fresh) {
  if (current.nodeType !== Node.ELEMENT_NODE) {
    if (current.nodeValue !== fresh.nodeValue) current.nodeValue = fresh.nodeValue;
    return;
  }
  for (const { name } of [...current.attributes]) {
    if (!fresh.hasAttribute(name) && name !== "open" && name !== "aria-busy") current.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (current.getAttribute(name) !== value) current.setAttribute(name, value);
  }
  morphChildren(current, fresh);
}

const keyOf = (node) => node.getAttribute?.("id") ?? null;

function morphChildren(parent, fresh) {
  const wanted = new Set([...fresh.children].map(keyOf));
  for (const child of [...parent.children]) {
    if (keyOf(child) && !wanted.has(keyOf(child))) child.remove();
  }
  let next = parent.firstChild;
  for (const child of [...fresh.childNodes]) {
    const match = counterpart(next, child);
    if (!match) {
      parent.insertBefore(child, next);
      continue;
    }
    // What is passed over goes, because moving the match ahead of it would take its focus away.
    while (next !== match) next = removed(next);
    next = match.nextSibling;
    morph(match, child);
  }
  while (next) next = removed(next);
}

function counterpart(first, child) {
  if (!keyOf(child)) return first?.nodeName === child.nodeName && !keyOf(first) ? first : null;
  for (let node = first; node; node = node.nextSibling) {
    if (keyOf(node) === keyOf(child)) return node;
  }
  return null;
}

function removed(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}
