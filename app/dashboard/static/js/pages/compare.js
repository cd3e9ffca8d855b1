// Two jobs' comparison.
import { showComparison } from "../../report/js/comparison.js";
import { byId } from "../../report/js/dom.js";
import { ROOT, getJson, loadNetwork } from "../requests.js";

const chooser = byId("shown");
chooser?.addEventListener("change", () => chooser.submit());
const plan = new URLSearchParams([...new FormData(chooser ?? undefined)].filter(([name, value]) => name !== "job" && value));

showComparison(JSON.parse(byId("comparison").textContent), () => {
  const [a, b] = [...document.querySelectorAll(".contender")].map((card) => card.dataset);
  const first = loadNetwork(a.instance);
  return {
    networks: [first, a.instance === b.instance ? first : loadNetwork(b.instance)],
    solutions: [a, b].map(({ job }) => getJson(`${ROOT}/jobs/${job}/solution?${plan}`)),
  };
});
