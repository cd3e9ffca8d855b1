// The options of a new job. Only the chosen algorithm's parameters are shown and sent.
import { byId } from "../../report/js/dom.js";
import { candidates } from "../../report/js/drawing/scenes.js";
import { drawingIn } from "../requests.js";

const form = byId("options");

function showParameters() {
  const chosen = new FormData(form).get("algorithm");
  for (const group of form.querySelectorAll("[data-algorithm]")) {
    group.hidden = group.disabled = group.dataset.algorithm !== chosen;
  }
}

form.addEventListener("change", showParameters);
addEventListener("pageshow", showParameters);

const drawing = await drawingIn(byId("network"));
drawing?.show(candidates(drawing.network));
