// What every page has: forms, menus and the switch between light and dark.
import { byId } from "../../report/js/dom.js";
import { ignoreDoubleClick, restore, submit } from "../forms.js";
import { switchTheme } from "../../report/js/theme.js";

document.addEventListener("submit", submit);
document.addEventListener("click", ignoreDoubleClick, true);
// The browser cannot point at a faulty field that is folded away.
document.addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);
addEventListener("pageshow", restore);
byId("theme").addEventListener("click", switchTheme);

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.querySelector("summary").contains(target)) menu.open = false;
  }
});

document.addEventListener("keydown", ({ key }) => {
  const menu = key === "Escape" && document.querySelector(".menu[open]");
  if (!menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});
