// A sweep's curve and table: choosing a point in either shows its map.
import { byId } from "./dom.js";
import { describe } from "./drawing/cards.js";
import { bottleneck, designed } from "./drawing/scenes.js";
import { designOf, including } from "./network.js";
import "./sortable.js";

/** `solutionAt` gives a point's solution, or a promise of it. Returns what to call after the points have changed. */
export function followPoints(drawing, solutionAt) {
  let [chosen, shown] = [null, null];
  const whole = drawing.network;

  async function show() {
    const marks = [...document.querySelectorAll("[data-point]")];
    const first = marks.find((mark) => mark.classList.contains("lead")) ?? marks[0];
    const own = marks.filter(({ dataset }) => dataset.point === (chosen ?? first?.dataset.point));
    for (const mark of marks) mark.toggleAttribute("aria-current", own.includes(mark));
    for (const mark of own) mark.setAttribute("aria-current", "true");
    const { point, name, stamp, href, unfinished } = own[0]?.dataset ?? {};
    if (!own.length || shown === `${point} ${stamp} ${unfinished}`) return;
    const turn = (shown = `${point} ${stamp} ${unfinished}`);
    const solution = await Promise.resolve(solutionAt(point, own[0].dataset)).catch(() => null);
    if (turn !== shown) return;
    drawing.figure.querySelector(".title").textContent = name;
    if (href) Object.assign(byId("open-point"), { href, hidden: false });
    if (!solution) {
      shown = null;
      return drawing.fail("This point’s map could not be loaded. Choose it again to try once more.");
    }
    const network = (drawing.network = including(whole, solution.open_arcs));
    const design = solution.objective == null ? null : designOf(network, solution);
    // The network is the unchanged one, whose costs and capacities this point may have changed.
    drawing.describe = (item) => describe(item, design, [], true);
    drawing.inspect(null);
    const scene = design ? designed(network, design) : bottleneck(network, solution.infeasibility);
    const caption = !design ? "No design" : unfinished != null && "Not solved to the end: the best design so far";
    drawing.show({ ...scene, caption: [scene.caption, caption].filter(Boolean).join(". ") });
  }

  function choose(event) {
    const mark = event.target.closest("[data-point]");
    if (!mark || (event.type === "keydown" && (mark.matches("button") || !["Enter", " "].includes(event.key)))) return;
    event.preventDefault();
    chosen = mark.dataset.point;
    show().then(() => drawing.figure.scrollIntoView({ block: "nearest" }));
  }

  for (const type of ["click", "keydown"]) document.addEventListener(type, choose);
  show();
  return show;
}
