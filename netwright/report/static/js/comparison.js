// Two solutions: each one's design, the difference between them, and the tables of what changed.
import { arrows, times } from "./design-tables.js";
import { byId } from "./dom.js";
import { describe } from "./drawing/cards.js";
import { openDrawing } from "./drawing/drawing.js";
import { bottleneck, candidates, designed, difference } from "./drawing/scenes.js";
import { amount } from "./figures.js";
import { designOf, enter, including } from "./network.js";
import { links, numbers, rowsOf, Tables, texts } from "./tables.js";

let differenceDrawing = null;
// The difference is drawn on B's network, where a generated id may stand for another arc than it did in A.
const idsInB = new Map();
const inB = (id) => idsInB.get(id) ?? id;

async function drawSide(figure, network, solution, rival) {
  const drawing = await openDrawing(
    figure,
    solution.then(() => network),
  );
  if (!drawing) return;
  const { objective, infeasibility: why, plan } = await solution;
  enter(drawing.network, plan);
  const design = objective == null ? null : designOf(drawing.network, await solution);
  // So that a colour means the same site in both maps.
  if (design) design.rivals = (await rival).open_sites.map(({ id }) => drawing.network.node.get(id)).filter(Boolean);
  drawing.describe = (item) => describe(item, design);
  if (design) drawing.show(designed(drawing.network, design));
  else drawing.show({ ...(why ? bottleneck(drawing.network, why) : candidates(drawing.network)), caption: "No design" });
}

function withClosedArcs(network, comparison) {
  const openedIds = new Set(comparison.arcs_opened.map((arc) => arc.id));
  for (const { id, from, to } of comparison.arcs_closed) {
    const namesake = network.arc.get(id);
    const isSame = namesake?.from.id === from && namesake.to.id === to && !openedIds.has(id);
    if (namesake && !isSame) idsInB.set(id, `${id} in A`);
  }
  return including(
    network,
    comparison.arcs_closed.map((arc) => ({ ...arc, id: inB(arc.id) })),
  );
}

const withIdsOfB = (solution) => ({
  ...solution,
  open_arcs: solution.open_arcs.map((arc) => ({ ...arc, id: inB(arc.id) })),
  routes: (solution.plan?.moves ?? solution.routes).map((route) => ({ ...route, arcs: route.arcs.map(inB) })),
  plan: solution.plan && { name: solution.plan.name },
});

async function drawDifference(comparison, network, solutions) {
  const loaded = Promise.all(solutions).then(async () => withClosedArcs(await network, comparison));
  const drawing = (differenceDrawing = await openDrawing(byId("difference"), loaded));
  if (!drawing) return;
  const [a, b] = await Promise.all(solutions);
  const [before, after] = [idsInB.size ? withIdsOfB(a) : a, b].map((solution) => designOf(drawing.network, solution));
  const flowIn = (design, item) => (design.open.get(item) ?? design.sites.get(item))?.flow ?? "Not open";
  const flows = (item) => [
    ["Flow in A", flowIn(before, item)],
    ["Flow in B", flowIn(after, item)],
  ];
  drawing.describe = (item) => describe(item, null, item.from || item.isSite ? flows(item) : []);
  drawing.show(difference(drawing.network, before, after));
}

function showArc(id) {
  const arc = differenceDrawing?.network.arc.get(id);
  if (!arc) return;
  differenceDrawing.inspect(arc);
  differenceDrawing.reveal([arc.from, arc.to]);
}

const ifOpen = (flow) => (flow == null ? "Not open" : amount(flow));
const inWords = (value) => (value == null ? "–" : value.toFixed ? amount(value) : String(value));
const inBoth = (column, title, field, show) =>
  ["base", "other"].map((side, at) => column(`${title} ${"AB"[at]}`, side + field, show));
const plan = [texts("Case", "case"), texts("Period", "period")];
const sizes = inBoth(texts, "Size and periods in", "_size", times);
const paths = (...column) => ({ ...texts(...column), kind: "long" });

// For each of the tables of netwright/results/changes.py: its title, its columns, and the one that it is sorted by.
const TABLES = {
  inputs: [
    "What was changed",
    [texts("Of", "name"), texts("Field", "field", (field) => field.replaceAll("_", " ")), ...inBoth(texts, "In", "", inWords), texts("Change", "change")],
  ],
  sites: ["Sites", [texts("Site", "id"), texts("Change", "change"), ...sizes, ...inBoth(numbers, "Throughput in", "_flow", ifOpen)]],
  moves: ["Who moves", [...plan, texts("Customer", "customer"), ...inBoth(paths, "Served in", ""), numbers("Amount moved", "amount")], "Amount moved"],
  arcs: [
    "Arcs",
    [
      links("Arc", "id", ({ id, change }) => showArc(change === "closed" ? inB(id) : id)),
      texts("From", "from"),
      texts("To", "to"),
      texts("Change", "change"),
      ...inBoth(texts, "Modules in", "_modules", times),
      ...sizes,
      ...inBoth(numbers, "Flow in", "_flow", ifOpen),
    ],
  ],
  rerouted: ["Rerouted", [...plan, texts("Demand", "demand"), ...inBoth(paths, "In", "", arrows)]],
};

function showTables(tables) {
  const moved = new Set(tables.moves?.customer);
  // On paper, "Who moves" stands for the routes and the delivery lanes that change with it.
  const printed = { rerouted: !moved.size, arcs: (arc) => arc.base_modules || arc.other_modules || !moved.has(arc.to) };
  const shown = Object.entries(TABLES)
    .filter(([name]) => tables[name])
    .map(([name, [title, columns, sortBy]]) => ({ title, columns, sortBy, rows: rowsOf(tables[name]), printed: printed[name] ?? true }));
  new Tables(byId("tables")).show(shown);
}

/** `load` gives both networks and promises of both solutions, and is called only if they are drawn. */
export function showComparison(comparison, load) {
  for (const [was, now] of Object.entries(comparison.arcs_renamed)) idsInB.set(was, now);
  if (byId("side-0")) {
    const { networks, solutions } = load();
    if (byId("difference")) drawDifference(comparison, networks[1], solutions);
    for (const side of [0, 1]) drawSide(byId(`side-${side}`), networks[side], solutions[side], solutions[1 - side]);
  }
  showTables(comparison.tables);
}
