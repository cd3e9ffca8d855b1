// Builds elements. Strings only ever become text nodes, so a user's text cannot become markup.

const TOAST_MILLISECONDS = 8000;

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(made.style, value);
    else if (value != null && value !== false) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...children.flat().filter((child) => child != null && child !== false));
  return made;
}

export const byId = (id) => document.getElementById(id);

/** A row of a `dl.facts`. */
export function fact(name, ...values) {
  return element(
    "div",
    {},
    element("dt", {}, name),
    values.map((value) => element("dd", {}, value)),
  );
}

// These have no accent that Unicode could take off.
const PLAIN = { æ: "ae", œ: "oe", ß: "ss", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i", "’": "'" };

/** Text as it is searched: in lower case, and without accents. */
export const folded = (text) =>
  String(text)
    .toLowerCase()
    .normalize("NFD")
    .replace(/[^\0-\x7f]/gu, (letter) => PLAIN[letter] ?? letter.replace(/\p{M}/u, ""));

/** Offers the first matches of what is typed, since a datalist of thousands stalls the page. */
export function suggest(input, items, describe) {
  const fill = () => {
    const typed = folded(input.value);
    const matches = items.filter((item) => folded(`${item.id} ${describe(item)}`).includes(typed));
    input.list.replaceChildren(...matches.slice(0, 60).map((item) => new Option(describe(item), item.id)));
  };
  input.addEventListener("input", fill);
  input.addEventListener("focus", fill);
}

/** Shows these elements for a while, at the foot of the window. */
export function toast(content) {
  byId("toast").replaceChildren(...content);
  setTimeout(() => content.forEach((part) => part.remove()), TOAST_MILLISECONDS);
}
