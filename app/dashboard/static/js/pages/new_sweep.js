// A new sweep. What is not ticked is hidden, and must neither be sent nor block the form.
import { byId } from "../../report/js/dom.js";

const form = byId("new-sweep");

function followTicks() {
  for (const tick of form.querySelectorAll("[name=study]")) tick.closest("fieldset").disabled = !tick.checked;
}

form.addEventListener("change", followTicks);
addEventListener("pageshow", followTicks);
followTicks();
