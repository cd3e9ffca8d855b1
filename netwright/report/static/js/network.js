// An instance and a solution as linked objects.
import { symbolsOf } from "./drawing/symbols.js";
import { amount, total } from "./figures.js";
import { rowsOf } from "./tables.js";

const indexed = (items) => new Map(items.map((item) => [item.id, item]));

// What a field is where it has no column, if not null. netwright/report/network.py has the same.
const NODE = { supply: 0, fixed_cost: 0, unit_cost: 0, status: "candidate" };
const ARC = { fixed_cost: 0, unit_cost: 0, transit_time: 0, undirected: false, status: "candidate", capacity: null };

/** Whether an id only counts rows. netwright/results/names.py agrees. */
export const isGenerated = (id) => /^[ak]\d+$/.test(id);

/** From what netwright/report/network.py makes of an instance. */
export function networkOf(document) {
  const [nodes, arcs] = [rowsOf(document.nodes, NODE), rowsOf(document.arcs, ARC)];
  const commodities = rowsOf(document.commodities, {});
  const isSite = new Set(document.sites);
  nodes.forEach((node, index) =>
    Object.assign(node, { index, degree: 0, sends: 0, receives: 0, sources: [], demands: [], isSite: isSite.has(index) }),
  );
  for (const index of document.unplaced) nodes[index].isUnplaced = true;
  const named = indexed(nodes);
  for (const source of document.sources) named.get(source.node).sources.push(source);
  for (const node of nodes) node.isSource = node.supply > 0 || node.sources.length > 0;
  for (const arc of arcs) {
    [arc.from, arc.to] = [nodes[arc.from], nodes[arc.to]];
    arc.from.degree++;
    arc.to.degree++;
  }
  for (const commodity of commodities) {
    [commodity.origin, commodity.destination] = [nodes[commodity.origin], nodes[commodity.destination]];
    commodity.destination.demands.push(commodity);
  }
  addUpDemand(commodities);
  const demands = indexed(commodities);
  const nameOf = (id) => (isGenerated(id) && demands.has(id) ? journey(demands.get(id)) : id);
  for (const arc of arcs) arc.commodity_costs &&= Object.entries(arc.commodity_costs).map(([id, cost]) => [nameOf(id), cost]);
  const sites = nodes.filter((node) => node.isSite);
  const { placement, map, limits, measures } = document;
  const { sources } = document;
  const inputs = sources.flatMap((source) => Object.keys(source.inputs ?? {}));
  const products = [...new Set(commodities.map(({ product }) => product).concat(inputs).filter(Boolean))].sort();
  return linked({ placement, map, nodes, sites, commodities, sources, limits, measures, products, symbols: symbolsOf(nodes) }, arcs);
}

const ownValues = new WeakMap();

/** Gives the network the values that it has in one plan, or with none its own again. */
export function enter(network, plan) {
  if (!plan && !ownValues.has(network)) return;
  for (const [item, field, value] of ownValues.get(network) ?? []) item[field] = value;
  const own = [];
  const find = { nodes: (id) => network.node.get(id), arcs: (id) => network.arc.get(id), commodities: (id) => network.traceable.get(id), sources: (at) => network.sources[at] };
  for (const [table, fields] of Object.entries(plan?.values ?? {})) {
    for (const [field, values] of Object.entries(fields)) {
      for (const [name, value] of Object.entries(values)) {
        // A report leaves out a large network's idle arcs.
        const item = find[table](name) ?? {};
        own.push([item, field, item[field]]);
        item[field] = value;
      }
    }
  }
  ownValues.set(network, own);
  for (const node of network.nodes) node.sends = node.receives = 0;
  addUpDemand(network.commodities);
}

function addUpDemand(commodities) {
  for (const { origin, destination, demand } of commodities) {
    if (origin) origin.sends += demand;
    destination.receives += demand;
  }
}

/** Arcs between the same two nodes get different bends, so that each can be seen. */
function linked(parts, arcs) {
  const bundles = new Map();
  for (const arc of arcs) {
    const [one, other] = [arc.from.index, arc.to.index];
    const pair = Math.min(one, other) * parts.nodes.length + Math.max(one, other);
    if (!bundles.get(pair)?.push(arc)) bundles.set(pair, [arc]);
  }
  for (const bundle of bundles.values()) {
    bundle.forEach((arc, place) => {
      const offset = (place - (bundle.length - 1) / 2) * Math.min(1, 4 / bundle.length);
      arc.bend = arc.from.index < arc.to.index ? offset : -offset;
    });
  }
  const traceable = parts.commodities.length ? parts.commodities : parts.nodes.filter((node) => node.supply);
  return { ...parts, arcs, arc: indexed(arcs), node: indexed(parts.nodes), traceable: indexed(traceable) };
}

/** The network with those of these open arcs that it lacks, where it has both of their ends. */
export function including(network, openArcs) {
  const added = openArcs
    .filter((arc) => !network.arc.has(arc.id) && network.node.has(arc.from) && network.node.has(arc.to))
    .map((arc) => ({ id: arc.id, from: network.node.get(arc.from), to: network.node.get(arc.to) }));
  return added.length
    ? linked(
        network,
        [...network.arcs, ...added].map((arc) => ({ ...arc })),
      )
    : network;
}

/** With its `use`, an undirected arc that is used one way is named along its flow. */
export function ends({ from, to, undirected }, use) {
  if (use?.direction < 0) return `${to.id} → ${from.id}`;
  return `${from.id} ${undirected && !use?.direction ? "–" : "→"} ${to.id}`;
}

/** Of a commodity, or of a node with a supply. */
export function journey({ origin, destination, product, supply }) {
  if (!destination) return supply > 0 ? "Source" : "Needs supply";
  return `${origin?.id ?? "Any source"} → ${destination.id}${product ? ` (${product})` : ""}`;
}

/** The nodes where a demand begins and ends. One with no origin begins wherever its routes do. */
export function endsOf(network, demand, routes) {
  if (!demand.destination) return [demand];
  const origins = demand.origin ? [demand.origin] : routes.map(({ nodes }) => network.node.get(nodes[0]));
  return [...origins, demand.destination];
}

const moduleName = ({ id, capacity }) => id ?? `size ${amount(capacity)}`;

/** What an arc buys, as in "2 × truck, 1 × van"; null if nothing. */
export function bought(arc, counts) {
  const kinds = (arc.modules ?? []).map((module, at) => counts?.[at] && `${counts[at]} × ${moduleName(module)}`);
  return kinds.filter(Boolean).join(", ") || null;
}

export const offered = (module) => [moduleName(module), `${amount(module.capacity)} for ${amount(module.cost)}`];

/** The sum of a field over the modules that an open arc buys. */
const moduleTotal = (arc, { modules }, field) =>
  total([...(arc.modules ?? []).entries()], ([at, module]) => (modules?.[at] ?? 0) * module[field]);

/** The size that an open arc or site takes, if it has sizes. */
export const sizeOf = (item, use) => item.sizes?.find(({ id }) => id === use?.size);

/** What an arc or a site can carry, with its size or its modules if it is open; null for no limit. */
export function capacityOf(item, use) {
  const room = item.modules && use ? moduleTotal(item, use, "capacity") : sizeOf(item, use)?.capacity;
  return room == null ? (item.capacity ?? null) : Math.min(item.capacity ?? Infinity, room);
}

export function limitInWords({ min_open: least, max_open: most, max_fixed_cost: budget }) {
  const parts = { "at least": least, "at most": most, "a budget of": budget };
  const given = Object.entries(parts).filter(([, value]) => value != null);
  return given.map(([words, value]) => `${words} ${amount(value)}`).join(", ") || "any number";
}

/** For each arc that these routes use: the flow, the part of it that runs `back`, and 1, -1 or 0 as it runs along the
 * arc, against it or both ways. */
export function flowsOn(network, routes) {
  const flows = new Map();
  for (const route of routes) {
    route.arcs.forEach((id, step) => {
      const arc = network.arc.get(id);
      if (!arc) return;
      const direction = arc.from.id === route.nodes[step] ? 1 : -1;
      if (!flows.has(arc)) flows.set(arc, { flow: 0, back: 0, direction });
      const use = flows.get(arc);
      use.flow += route.amount;
      if (direction < 0) use.back += route.amount;
      if (use.direction !== direction) use.direction = 0;
    });
  }
  return flows;
}

/** `open` maps each open arc to its flow, utilisation, modules and direction, and `sites` each open site likewise. */
export function designOf(network, solution) {
  // Goods that wait travel in other periods than the one whose routes list them.
  const moves = solution.plan?.moves ?? solution.routes;
  const flows = flowsOn(network, moves);
  const full = new Set(solution.saturated_arcs);
  const open = new Map();
  for (const { id, flow, utilization, modules, size } of solution.open_arcs) {
    const arc = network.arc.get(id);
    const { direction = 0, back = 0 } = flows.get(arc) ?? {};
    if (arc) open.set(arc, { flow, back, utilization, modules, size, full: full.has(id), direction });
  }
  const sites = new Map(solution.open_sites.map((site) => [network.node.get(site.id), site]));
  sites.delete(undefined);
  const { routes, rejected } = solution;
  const { nodes = [], arcs = [] } = solution.plan?.out_of_service ?? {};
  const down = new Set([...nodes.map((id) => network.node.get(id)), ...arcs.map((id) => network.arc.get(id))].filter(Boolean));
  return { solution, open, sites, routes, moves, down, servers: serversOf(network, routes), refused: refusedAt(network, rejected) };
}

/** For each node, the demand to it that is turned away. */
function refusedAt(network, rejected, product) {
  const refused = new Map();
  for (const { commodity, amount } of rejected) {
    const demand = network.traceable.get(commodity);
    if (!demand || (product && demand.product !== product)) continue;
    refused.set(demand.destination, (refused.get(demand.destination) ?? 0) + amount);
  }
  return refused;
}

/** The part of a design that carries one product. How full an arc or a site is stays as it is for all of them. */
export function partFor(network, design, product) {
  const [routes, moves] = [design.routes, design.moves].map((all) => all.filter((route) => route.product === product));
  const open = [...flowsOn(network, moves)].map(([arc, own]) => [arc, { ...design.open.get(arc), ...own }]);
  const [servers, refused] = [serversOf(network, routes), refusedAt(network, design.solution.rejected, product)];
  return { ...design, whole: design, product, open: new Map(open), routes, servers, refused };
}

/** For each node that is served, how much comes from each last site on the way. netwright/results/design.py agrees. */
function serversOf(network, routes) {
  const servers = new Map();
  for (const { nodes, amount, commodity, product } of network.sites.length ? routes : []) {
    // A recipe's inputs serve no customer.
    if (product && !commodity) continue;
    let step = nodes.length - 2;
    while (step > 0 && !network.node.get(nodes[step])?.isSite) step--;
    const [site, customer] = [nodes[Math.max(step, 0)], nodes.at(-1)].map((id) => network.node.get(id));
    if (!site || !customer) continue;
    if (!servers.has(customer)) servers.set(customer, new Map());
    servers.get(customer).set(site, (servers.get(customer).get(site) ?? 0) + amount);
  }
  return servers;
}

/** How one commodity travels, or with node supplies what one node sends or receives. */
export function serviceOf(design, demand) {
  const { routes, rejected } = design.solution;
  const belongs = demand.destination
    ? (route) => route.commodity === demand.id
    : (route) => route.nodes.at(demand.supply > 0 ? 0 : -1) === demand.id;
  return {
    routes: routes.filter(belongs),
    rejected: total(
      rejected.filter((entry) => entry.commodity === demand.id),
      (entry) => entry.amount,
    ),
  };
}
