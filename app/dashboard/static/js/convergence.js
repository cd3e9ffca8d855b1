// The chart of cost and bound over time.
import { element } from "../report/js/dom.js";
import { amount, duration, percent, ticks } from "../report/js/figures.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [58, 12, 6, 22];

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

/** About so many round values between these two. */
function roundValues(low, high, count) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= (high - low) / count);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

export class Convergence {
  #data = [[], [], []];

  /** `reading` gets the figures under the pointer. */
  constructor(place, reading) {
    Object.assign(this, { place, reading });
    new ResizeObserver(() => this.#data[0].length && this.#draw()).observe(place);
  }

  /** An event's clock restarts with each attempt, so attempts are laid end to end. `seconds` carries its lines on to now. */
  show(events, seconds, whenEmpty) {
    const points = new Map();
    let [clock, attempt, began] = [0, 0, 0];
    for (const event of events.filter((each) => each.seconds != null)) {
      if (event.attempt !== attempt) [attempt, began] = [event.attempt, clock];
      // The solver's own final time can fall just short of the worker's last reading.
      clock = Math.max(clock, began + event.seconds);
      if (event.objective != null || event.lower_bound > 0) points.set(clock, event);
    }
    const times = [...points.keys()];
    // A bound of 0 says nothing, unless the cost is 0 too.
    const figureAt = (time, figure) => points.get(time)[figure] || (points.get(time).objective === 0 ? 0 : null);
    if (seconds > times.at(-1)) {
      points.set(seconds, points.get(times.at(-1)));
      times.push(seconds);
    }
    this.#data = [times, ...["objective", "lower_bound"].map((figure) => times.map((time) => figureAt(time, figure)))];
    if (times.length) this.#draw();
    else this.place.replaceChildren(element("p", { class: "placeholder" }, whenEmpty));
  }

  #draw() {
    const [times, costs, bounds] = this.#data;
    const [right, bottom] = [Math.max(this.place.clientWidth, 200) - RIGHT, this.place.clientHeight - BOTTOM];
    const [[low, high], last] = [this.#range(), times.at(-1) * 1.03 || 1];
    const x = (time) => LEFT + ((right - LEFT) * time) / last;
    const y = (value) => bottom - ((bottom - TOP) * (Math.min(Math.max(value, low), high) - low)) / (high - low);
    const steps = (values) => {
      const known = times.map((time, at) => [x(time), values[at]]).filter(([, value]) => value != null);
      return known.map(([across, value], at) => (at ? `H${across}V${y(value)}` : `M${across - 6} ${y(value)}h6`)).join("");
    };
    const [levels, cursor] = [roundValues(low, high, 4), shape("line", { class: "cursor", y1: TOP, y2: TOP })];
    // Printing narrows the page and draws nothing afresh, so the chart must be able to shrink.
    const chart = shape("svg", { viewBox: `0 0 ${right + RIGHT} ${bottom + BOTTOM}` });
    ticks(levels).forEach((label, at) =>
      chart.append(
        shape("line", { x1: LEFT, x2: right, y1: y(levels[at]), y2: y(levels[at]) }),
        shape("text", { x: LEFT - 8, y: y(levels[at]) + 4, "text-anchor": "end" }, label),
      ),
    );
    for (const time of roundValues(0, last, (right - LEFT) / 80)) {
      chart.append(shape("text", { x: x(time), y: bottom + 16, "text-anchor": "middle" }, timeTick(time)));
    }
    chart.append(cursor, shape("path", { d: steps(costs) }), shape("path", { class: "bound", d: steps(bounds) }));
    chart.addEventListener("pointermove", ({ offsetX }) => {
      const at = Math.max(times.findLastIndex((time) => x(time) <= offsetX), 0);
      for (const [name, value] of Object.entries({ x1: x(times[at]), x2: x(times[at]), y2: bottom })) {
        cursor.setAttribute(name, value);
      }
      this.#read(at);
    });
    chart.addEventListener("pointerleave", () => this.#draw());
    this.place.replaceChildren(chart);
    this.#read(times.length - 1);
  }

  /** The first costs and bounds can be far off, and would flatten the rest. They are cut off, unless they lasted. */
  #range() {
    const [times, ...lines] = this.#data;
    const settled = Math.max(times.findLastIndex((time) => time <= 0.2 * times.at(-1)), 0);
    const valuesFrom = (start) => lines.flatMap((line) => line.slice(start)).filter((value) => value != null);
    const [all, lasting] = [valuesFrom(0), valuesFrom(settled)];
    const [most, least] = [Math.max(...lasting), Math.min(...lasting)];
    const reach = Math.max(2 * (most - least), 0.15 * most);
    const [high, low] = [Math.min(Math.max(...all), most + reach), Math.max(Math.min(...all), least - reach)];
    const margin = Math.max(0.08 * (high - low), 1e-4 * high) || 1;
    return [Math.max(0, low - margin), high + margin];
  }

  #read(index) {
    const [time, cost, bound] = this.#data.map((values) => values[index]);
    const gap = cost && bound != null ? ` · gap ${percent((cost - bound) / cost)}` : "";
    this.reading.textContent = `At ${duration(time)}: cost ${amount(cost)} · bound ${amount(bound)}${gap}`;
  }
}

const timeTick = (seconds) => (seconds < 1 ? `${Number(seconds.toPrecision(3))} s` : duration(seconds));
