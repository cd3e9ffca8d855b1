// What a tooltip or the inspector says of a node, an arc or a commodity.
import { element } from "../dom.js";
import { amount, load, total } from "../figures.js";
import { ends, journey } from "../network.js";

function card(title, subtitle, facts) {
  const rows = facts
    .filter(([, value]) => value != null)
    .flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value.toFixed ? amount(value) : value)]);
  return [element("b", {}, title), element("small", {}, subtitle), element("dl", {}, rows)];
}

/** `design` may be missing. `more` holds further [name, value] pairs for an arc. */
export function describe(item, design, more = []) {
  return item.from ? arcCard(item, design, more) : nodeCard(item, design);
}

function arcCard(arc, design, more) {
  const use = design?.open.get(arc);
  const settled = { open: "always open", closed: "closed" }[arc.status];
  const state = settled ?? (design ? (use ? "open" : "not opened") : null);
  return card(ends(arc), [arc.id, state].filter(Boolean).join(" · "), [
    ...more,
    ["Flow", use?.flow],
    ["Capacity", arc.capacity === null ? "No limit" : arc.capacity],
    ["Used", use?.utilization == null ? null : load(use.utilization)],
    ["Fixed cost", arc.fixed_cost],
    ["Unit cost", arc.unit_cost],
    ["Transit time", arc.transit_time || null],
    ["Length", arc.length],
  ]);
}

function nodeCard(node, design) {
  const open = design && [...design.open.keys()].filter((arc) => arc.from === node || arc.to === node);
  return card(node.id, node.supply > 0 ? "Source" : "Node", [
    ["Can supply", node.supply > 0 ? node.supply : null],
    ["Needs", node.supply < 0 ? -node.supply : null],
    ["Demand from here", node.sends || null],
    ["Demand to here", node.receives || null],
    open ? ["Open arcs", `${open.length} of ${amount(node.degree)}`] : ["Arcs", node.degree],
  ]);
}

export function describeService(demand, { routes, rejected, cost }) {
  const slowest = routes.reduce((most, route) => Math.max(most, route.transit_time ?? 0), 0);
  return card(demand.id, journey(demand), [
    ["Carried", total(routes, (route) => route.amount)],
    ["Turned away", rejected || null],
    ["Paths", routes.length],
    [routes.length > 1 ? "Slowest path" : "Transit time", slowest || null],
    ["Transit limit", demand.max_transit_time],
    ["Cost to serve", cost],
  ]);
}
