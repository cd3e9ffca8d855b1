// The chart of cost and bound over time, on uPlot.
import { element } from "./dom.js";
import { amount, duration, percent, ticks } from "./figures.js";
import { colour, font, onThemeChange } from "./theme.js";

export class Convergence {
  #plot = null;
  #data = [[], [], []];

  /** `reading` gets the figures under the pointer. */
  constructor(place, reading) {
    Object.assign(this, { place, reading });
    new ResizeObserver(() => this.#plot?.setSize(this.#size)).observe(place);
    onThemeChange(() => this.#plot && this.#create());
  }

  get #size() {
    return { width: Math.max(this.place.clientWidth, 100), height: Math.max(this.place.clientHeight, 100) };
  }

  /** The clock restarts with each attempt, so only the latest is drawn. `seconds` carries its lines on to now. */
  show(events, seconds, whenEmpty) {
    const attempt = events.at(-1)?.attempt;
    const points = new Map();
    let clock = 0;
    for (const event of events.filter((each) => each.attempt === attempt && each.seconds != null)) {
      // The solver's own final time can fall just short of the worker's last reading.
      clock = Math.max(clock, event.seconds);
      if (event.objective != null || event.lower_bound > 0) points.set(clock, event);
    }
    const times = [...points.keys()];
    if (!times.length) {
      this.#plot?.destroy();
      this.#plot = null;
      this.place.replaceChildren(element("p", { class: "placeholder" }, whenEmpty));
      return;
    }
    // A bound of 0 says nothing, unless the cost is 0 too.
    const figureAt = (time, figure) => points.get(time)[figure] || (points.get(time).objective === 0 ? 0 : null);
    if (seconds > times.at(-1)) {
      points.set(seconds, points.get(times.at(-1)));
      times.push(seconds);
    }
    this.#data = [times, ...["objective", "lower_bound"].map((figure) => times.map((time) => figureAt(time, figure)))];
    if (this.#plot) this.#plot.setData(this.#data);
    else this.#create();
    this.#read(this.#plot.cursor.idx);
  }

  #create() {
    const line = (tone, more) => ({
      stroke: colour(tone),
      width: 2,
      paths: uPlot.paths.stepped({ align: 1 }),
      points: { show: () => this.#data[0].length < 12, size: 5, fill: colour(tone) },
      ...more,
    });
    const axis = { stroke: colour("muted"), font: font(400, 11), ticks: { show: false }, gap: 6 };
    const widest = (_, labels) => 16 + 6.6 * Math.max(3, ...(labels ?? []).map((label) => label.length));
    const options = {
      ...this.#size,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      scales: {
        x: { time: false, range: (_, __, last) => [0, this.#data[0].at(-1) * 1.04 || last] },
        y: { range: () => this.#range() },
      },
      series: [{}, line("load-middle"), line("load-full", { dash: [6, 4].map((length) => length * devicePixelRatio) })],
      axes: [
        { ...axis, size: 26, space: 64, grid: { show: false }, values: (_, times) => times.map(timeTick) },
        {
          ...axis,
          size: widest,
          space: 34,
          grid: { stroke: colour("line"), width: 1 },
          values: (_, costs) => ticks(costs),
        },
      ],
      hooks: { setCursor: [(plot) => this.#read(plot.cursor.idx)] },
    };
    this.#plot?.destroy();
    this.place.replaceChildren();
    this.#plot = new uPlot(options, this.#data, this.place);
  }

  /** The first costs and bounds can be far off, and would flatten the rest. They are cut off, unless they lasted. */
  #range() {
    const [times, ...lines] = this.#data;
    const settled = Math.max(
      0,
      times.findLastIndex((time) => time <= 0.2 * times.at(-1)),
    );
    const valuesFrom = (start) => lines.flatMap((line) => line.slice(start)).filter((value) => value != null);
    const [all, lasting] = [valuesFrom(0), valuesFrom(settled)];
    const [most, least] = [Math.max(...lasting), Math.min(...lasting)];
    const reach = Math.max(2 * (most - least), 0.15 * most);
    const [high, low] = [Math.min(Math.max(...all), most + reach), Math.max(Math.min(...all), least - reach)];
    const margin = 0.08 * (high - low) || 0.02 * high || 1;
    return [Math.max(0, low - margin), high + margin];
  }

  #read(index) {
    const [time, cost, bound] = this.#data.map((values) => values[index ?? values.length - 1]);
    const gap = cost && bound != null ? ` · gap ${percent((cost - bound) / cost)}` : "";
    this.reading.textContent = `At ${duration(time)}: cost ${amount(cost)} · bound ${amount(bound)}${gap}`;
  }
}

const timeTick = (seconds) => (seconds < 1 ? `${Number(seconds.toPrecision(3))} s` : duration(seconds));
