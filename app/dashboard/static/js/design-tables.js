// The tables of a design: its arcs, its routes, the cost of serving each demand, and what is turned away.
import { element } from "./dom.js";
import { toneOf } from "./drawing/scenes.js";
import { amount, load } from "./figures.js";
import { journey } from "./network.js";
import { links, numbers } from "./tables.js";

function loadBar(share, [, use]) {
  if (share == null) return load(null);
  const fill = element("i", { style: { width: `${100 * share}%`, color: `var(--${toneOf(use)})` } });
  return element(
    "span",
    { class: "load" },
    element("span", { class: "track" }, fill),
    element("span", {}, load(share)),
  );
}

/** `showArc` takes an arc, and `trace` the id of a commodity or a node. */
export function designTables(network, { solution, open }, { showArc, trace }) {
  const who = network.commodities.length ? "Commodity" : "Node served";
  const named = (idOf) => links(who, idOf, (row) => trace(idOf(row)));
  const journeyOf = (row) => journey(network.traceable.get(row.commodity));
  const journeys = network.commodities.length ? [{ title: "Journey", value: journeyOf }] : [];
  const timed = solution.routes.some((route) => route.transit_time);
  const arcs = [
    links(
      "Arc",
      ([arc]) => arc.id,
      ([arc]) => showArc(arc),
    ),
    { title: "From", value: ([arc]) => arc.from.id },
    { title: "To", value: ([arc]) => arc.to.id },
    numbers("Flow", ([, use]) => use.flow),
    numbers(
      "Capacity",
      ([arc]) => arc.capacity,
      (capacity) => (capacity == null ? "No limit" : amount(capacity)),
    ),
    numbers("Used", ([, use]) => use.utilization, loadBar),
    numbers("Fixed cost", ([arc]) => arc.fixed_cost),
    numbers("Unit cost", ([arc]) => arc.unit_cost),
  ];
  const routes = [
    named((route) => route.commodity ?? route.nodes.at(-1)),
    { title: "Path", kind: "long", value: (route) => route.nodes.join(" → ") },
    numbers("Amount", (route) => route.amount),
    numbers("Arcs", (route) => route.arcs.length),
    ...(timed ? [numbers("Transit time", (route) => route.transit_time)] : []),
  ];
  const costs = [
    named((row) => row.commodity ?? row.node),
    ...journeys,
    numbers("Served", (row) => row.served),
    numbers("Share of fixed cost", (row) => row.fixed),
    numbers("Flow cost", (row) => row.flow),
    ...(solution.rejected.length ? [numbers("Turned away", (row) => row.rejection)] : []),
    numbers("Total", (row) => row.total),
    numbers("For each unit", (row) => (row.served ? (row.fixed + row.flow) / row.served : null)),
  ];
  const rejected = [named((row) => row.commodity), ...journeys, numbers("Amount", (row) => row.amount)];
  return [
    { title: "Open arcs", rows: [...open], columns: arcs, sortBy: "Flow" },
    { title: "Routes", rows: solution.routes, columns: routes, sortBy: "Amount" },
    { title: "Cost to serve", rows: solution.cost_to_serve, columns: costs, sortBy: "Total" },
    { title: "Turned away", rows: solution.rejected, columns: rejected, sortBy: "Amount" },
  ];
}
