// A network drawing in the frame that templates/shared/drawing.html makes.
import { element } from "../dom.js";
import { amount, total } from "../figures.js";
import { onThemeChange } from "../theme.js";
import { describe } from "./cards.js";
import { itemAt, pointOf } from "./geometry.js";
import { listen } from "./gestures.js";
import { paint, paintHighlight } from "./painter.js";
import { Viewport } from "./viewport.js";

// On a map, or past this many arcs, a gesture moves the last picture, and a new one is painted once the gesture rests.
const MOST_ARCS_REPAINTED = 1200;
const REST_MILLISECONDS = 250;
const PRINT_DENSITY = 2.5;

/** A frame's drawing, once its network has come; null if there is no frame, or after saying that it failed. */
export async function openDrawing(figure, network) {
  if (!figure) return null;
  try {
    return new Drawing(figure, await network);
  } catch {
    figure.querySelector(".placeholder").textContent = "The network could not be loaded. Reload the page to try again.";
    figure.removeAttribute("aria-busy");
    return null;
  }
}

class Drawing {
  /** The content of an item's tooltip. */
  describe = (item) => describe(item);
  /** Called with the node or arc that was clicked, or with null. */
  onPick = (item) => this.inspect(item);
  #scene = null;
  #painted = null;
  #hovered = null;
  #chosen = null;
  #frame = 0;
  #rest = 0;

  constructor(figure, network) {
    const parts = ["stage", "picture", "pointer", "tooltip", "inspector", "legend", "caption"];
    for (const part of parts) this[part] = figure.querySelector(`.${part}`);
    Object.assign(this, { figure, network, viewport: new Viewport(network.nodes) });
    listen(this.pointer, this.viewport, {
      moved: () => this.#moved(),
      hover: (point) => this.#hover(point),
      pick: (point) => this.onPick(this.#itemAt(point)),
    });
    for (const button of figure.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => {
        this.viewport.zoomBy({ plus: 1.6, minus: 1 / 1.6, fit: 0 }[button.dataset.zoom]);
        this.#moved();
      });
    }
    figure.addEventListener("keydown", (event) => event.key === "Escape" && this.onPick(null));
    new ResizeObserver(() => this.#repaint()).observe(this.stage);
    onThemeChange(() => this.#repaint());
    matchMedia("print").addEventListener("change", () => this.#paintNow());
  }

  /** Hides the picture, which is no longer of what was chosen, until `show` is called again. */
  fail(message) {
    this.#scene = null;
    this.figure.classList.add("failed-map");
    this.stage.querySelector(".placeholder")?.remove();
    this.stage.append(element("p", { class: "placeholder", role: "alert" }, message));
  }

  show(scene) {
    this.#scene = scene;
    this.figure.classList.remove("failed-map");
    const key = ({ tone, label, shape = "" }) =>
      element("span", {}, element("i", { class: `key ${shape}`, style: { color: `var(--${tone})` } }), label);
    const origin = this.network.map ? "Map: Natural Earth" : this.network.placement === "automatic" && "Laid out automatically";
    const unplaced = this.network.nodes.filter((node) => node.isUnplaced).length;
    const remarks = [unplaced && `${amount(unplaced)} without coordinates, set apart below`, scene.remark, origin].filter(Boolean);
    Object.assign(this.caption, { textContent: scene.caption || "", hidden: !scene.caption });
    this.legend.replaceChildren(...scene.legend.map(key), element("span", { class: "remark" }, remarks.join(" · ")));
    this.#repaint();
  }

  /** Marks a node or an arc, and pins a card. With neither, clears both. */
  inspect(item, content = item && this.describe(item)) {
    this.#chosen = item;
    this.tooltip.hidden = true;
    this.inspector.hidden = !content;
    const dismiss = {
      class: "button quiet square small dismiss",
      "aria-label": "Dismiss",
      onclick: () => this.onPick(null),
    };
    this.inspector.replaceChildren(...(content ? [...content, element("button", dismiss, "×")] : []));
    if (content && this.#painted) this.inspector.dataset.corner = this.#clearestCorner(item);
    this.#highlight();
  }

  /** Brings the drawing, and these nodes on it, into view. */
  reveal(nodes) {
    this.viewport.reveal(nodes);
    this.#repaint();
    this.figure.scrollIntoView({ block: "nearest" });
  }

  /** Where the inspector hides the fewest nodes, and above all not its own subject. */
  #clearestCorner(item) {
    const { width, height, transform } = this.viewport;
    const [across, down] = [this.inspector.offsetWidth + 60, this.inspector.offsetHeight + 24];
    const hidden = (corner) =>
      total(this.network.nodes, (node) => {
        const { x, y } = pointOf(node, transform);
        const covered =
          (corner.endsWith("left") ? x : width - x) < across && (corner.startsWith("top") ? y : height - y) < down;
        return covered * ([item, item?.from, item?.to].includes(node) || this.#scene.nodes.get(node)?.tone ? 100 : 1);
      });
    return ["top left", "bottom left", "bottom right"].reduce((best, corner) =>
      hidden(corner) < hidden(best) ? corner : best,
    );
  }

  #itemAt(point) {
    return point && this.#painted && itemAt(point, this.network, this.#scene, this.viewport.transform);
  }

  #hover(point) {
    const item = this.#itemAt(point);
    if (item !== this.#hovered) {
      this.#hovered = item;
      this.tooltip.replaceChildren(...(item ? this.describe(item) : []));
      this.pointer.classList.toggle("over", Boolean(item));
      this.#highlight();
    }
    this.tooltip.hidden = !item || item === this.#chosen;
    if (this.tooltip.hidden) return;
    const beside = (at, size, room) => `${Math.max(4, at + 16 + size < room ? at + 14 : at - 14 - size)}px`;
    this.tooltip.style.left = beside(point.x, this.tooltip.offsetWidth, this.viewport.width);
    this.tooltip.style.top = beside(point.y, this.tooltip.offsetHeight, this.viewport.height);
  }

  #moved() {
    this.#hover(null);
    const isLight = this.network.arcs.length <= MOST_ARCS_REPAINTED && !this.network.map;
    if (isLight || !this.#painted) return this.#repaint();
    const [now, then] = [this.viewport.transform, this.#painted];
    const growth = now.scale / then.scale;
    this.picture.style.transform = `translate(${now.x - growth * then.x}px, ${now.y - growth * then.y}px) scale(${growth})`;
    if (this.#chosen) this.#highlight();
    clearTimeout(this.#rest);
    this.#rest = setTimeout(() => this.#repaint(), REST_MILLISECONDS);
  }

  #repaint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#paintNow());
  }

  #paintNow() {
    if (!this.#scene) return;
    // Paper has no pan or zoom, so it gets the whole network.
    if (matchMedia("print").matches) this.viewport.fit();
    Object.assign(this.viewport, { width: this.stage.clientWidth, height: this.stage.clientHeight });
    paint(this.#cleared(this.picture), this.network, this.#scene, this.viewport);
    this.#painted = this.viewport.transform;
    this.picture.style.transform = "";
    this.pointer.classList.toggle("zoomed", this.viewport.zoom > 1);
    this.#highlight();
    this.stage.querySelector(".placeholder")?.remove();
    this.figure.removeAttribute("aria-busy");
  }

  #highlight() {
    const context = this.#cleared(this.pointer);
    for (const item of new Set([this.#chosen, this.#hovered])) {
      if (item && this.#scene) paintHighlight(context, item, this.#scene, this.viewport);
    }
  }

  #cleared(canvas) {
    const density = matchMedia("print").matches ? PRINT_DENSITY : devicePixelRatio;
    canvas.width = Math.round(this.viewport.width * density);
    canvas.height = Math.round(this.viewport.height * density);
    const context = canvas.getContext("2d");
    context.scale(density, density);
    return context;
  }
}
