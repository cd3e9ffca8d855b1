// Light and dark, and the theme's colours for what is painted on a canvas.
import { element } from "./dom.js";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const resolved = new Map();
const listeners = [];

/** The present value of one of theme.css's colours. */
export function colour(name) {
  if (!resolved.has(name)) {
    const probe = document.body.appendChild(element("i", { hidden: true, style: { color: `var(--${name})` } }));
    resolved.set(name, getComputedStyle(probe).color);
    probe.remove();
  }
  return resolved.get(name);
}

export const font = (weight, size) => `${weight} ${size}px Inter, system-ui, sans-serif`;

/** Also called when the typeface arrives, since a canvas does not repaint by itself. */
export const onThemeChange = (listener) => listeners.push(listener);

function changed() {
  resolved.clear();
  for (const listener of listeners) listener();
}

export function switchTheme() {
  const root = document.documentElement;
  const isDark = root.dataset.theme ? root.dataset.theme === "dark" : prefersDark.matches;
  root.dataset.theme = isDark ? "light" : "dark";
  document.cookie = `netwright_theme=${root.dataset.theme}; path=/; max-age=31536000; samesite=lax`;
  changed();
}

prefersDark.addEventListener("change", changed);
// Paper is light in either theme.
matchMedia("print").addEventListener("change", changed);
document.fonts.addEventListener("loadingdone", changed);
