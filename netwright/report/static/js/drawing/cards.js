// What a tooltip or the inspector says of a node, an arc or a commodity.
import { element } from "../dom.js";
import { amount, load, total } from "../figures.js";
import { bought, capacityOf, ends, isGenerated, journey, offered, sizeOf } from "../network.js";

function card(title, subtitle, facts) {
  const rows = facts
    .filter(([, value]) => value != null)
    .flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value.toFixed ? amount(value) : value)]);
  return [element("b", {}, title), element("small", {}, subtitle), element("dl", {}, rows)];
}

/** `design` may be missing. `more` holds further [name, value] pairs. `onlyUse` leaves out the network's own figures. */
export function describe(item, design, more = [], onlyUse = false) {
  if (!onlyUse) return item.from ? arcCard(item, design, more) : nodeCard(item, design, more);
  const use = design?.open.get(item) ?? design?.sites.get(item);
  return card(item.from ? ends(item, use) : item.id, item.from ? item.id : (item.kind ?? ""), [
    ...(item.from ? arcFlows(item, use) : [["Throughput", use?.flow]]),
    ["Turned away", design?.refused.get(item)],
    ["Used", use?.utilization == null ? null : load(use.utilization)],
  ]);
}

const MOST_FLOWS = 4;
const costOfServing = (charge) => charge.fixed_cost + charge.flow_cost;

/** The cost to serve is that of all cases and periods together, whichever is shown. */
const spanOf = (design) => (design.solution.plan ? ", all plans" : "");

/** Where goods go both ways, each direction has its own figure. */
function arcFlows({ from, to }, use, flow = "Flow") {
  if (!use?.flow || use.direction) return [[flow, use?.flow]];
  return [
    [`${flow} to ${to.id}`, use.flow - use.back],
    [`${flow} to ${from.id}`, use.back],
  ];
}

/** Under a product filter, each figure says whether it is of that product or of all. */
const ofAll = (design, name) => (design?.product ? `${name}, all products` : name);

/** What comes to a node and leaves it, the largest first, and its costs from the `rows` of the result tables. */
export function flowFacts(design, node, rows) {
  const [coming, going] = [[], []];
  for (const [arc, { flow, back, direction }] of design.open) {
    if (!flow || (arc.from !== node && arc.to !== node)) continue;
    const [other, along, against] = arc.from === node ? [arc.to, going, coming] : [arc.from, coming, going];
    if (direction >= 0) along.push([other.id, flow - back]);
    if (direction <= 0) against.push([other.id, back]);
  }
  const listed = (word, flows) => {
    const rest = flows.sort((one, other) => other[1] - one[1]).splice(flows.length > MOST_FLOWS + 1 ? MOST_FLOWS : 9);
    const rows = flows.map(([name, flow]) => [`${word} ${name}`, flow]);
    return rest.length ? [...rows, [`${word} ${amount(rest.length)} others`, total(rest, (row) => row[1])]] : rows;
  };
  const isOwn = (row) => (row.destination ?? row.node) === node.id && (!design.product || row.product === design.product);
  const charges = rows.cost_to_serve?.filter(isOwn) ?? [];
  const [cost, served] = [total(charges, costOfServing), total(charges, (row) => row.served)];
  const site = rows.open_sites?.find((row) => row.id === node.id);
  const span = spanOf(design);
  return [
    ["Flows shown", design.product],
    [design.product ? `Cost to serve ${design.product}${span}` : `Cost to serve${span}`, served ? cost : null],
    [`Cost to serve a unit${span}`, served ? cost / served : null],
    ["Stock at the period’s end", total(rows.stock?.filter((row) => row.site === node.id) ?? [], (row) => row.amount) || null],
    [ofAll(design, "Cost of the site"), site && site.fixed_cost + site.handling_cost],
    ...listed("From", coming),
    ...listed("To", going),
  ];
}

function stateOf(item, design, use) {
  const state = { open: "always open", closed: "closed" }[item.status] ?? (design ? (use ? "open" : "not opened") : null);
  return [state, item.existing && "open today", design?.down.has(item) && "out of service"].filter(Boolean).join(" · ");
}

/** A plan scales the prices in lists, which the network holds as they were given. */
const priced = (price, design) => price * (design?.solution.plan?.price_factor ?? 1);
const pricesOf = (values, design) => (Array.isArray(values) ? values : Object.entries(values ?? {})).map(([name, price]) => [name, priced(price, design)]);

/** Of a site or an arc: its costs with those of the size that it takes, or else the sizes that it may take. */
function costFacts(item, design, use, unitCost) {
  const size = sizeOf(item, use);
  const terms = ({ capacity, fixed_cost: fixed, unit_cost: unit }) =>
    [capacity != null && `up to ${amount(capacity)}`, fixed && `for ${amount(fixed)}`, unit && `at ${amount(priced(unit, design))}`].filter(Boolean).join(" ");
  return [
    ["Size", size?.id],
    ...(size ? [] : (item.sizes ?? [])).slice(0, 6).map((each) => [each.id, terms(each)]),
    ["Fixed cost", item.fixed_cost + (size?.fixed_cost ?? 0)],
    ["Opening cost", item.opening_cost || null],
    ["Closing cost", item.closing_cost || null],
    ...byProduct("Unit cost of", pricesOf(item.commodity_costs, design)),
    ...byProduct("Unit cost of", pricesOf(item.product_costs, design)),
    [unitCost, item.unit_cost + priced(size?.unit_cost ?? 0, design)],
  ];
}

/** From pairs of a name and a value. A card has room for a few. */
function byProduct(words, values) {
  const rows = values.map(([product, value]) => [`${words} ${product}`, value]);
  return rows.length > 6 ? [...rows.slice(0, 5), [`${words} ${amount(rows.length - 5)} others`, "Their own"]] : rows;
}

function arcCard(arc, design, more) {
  const use = (design?.whole ?? design)?.open.get(arc);
  const capacity = capacityOf(arc, use);
  const unlimited = arc.modules || !arc.status || (arc.sizes && !use) ? null : "No limit";
  return card(ends(arc, use), [arc.id, arc.mode, stateOf(arc, design, use)].filter(Boolean).join(" · "), [
    ...more,
    ...(design?.product && use ? arcFlows(arc, design.open.get(arc) ?? { flow: 0 }, `Flow of ${design.product}`) : []),
    ...arcFlows(arc, use, ofAll(design, "Flow")),
    [arc.duplex ? "Capacity each way" : arc.undirected ? "Capacity, both ways together" : "Capacity", capacity === null ? unlimited : capacity],
    ["Minimum flow", arc.min_flow],
    ["Buys", bought(arc, use?.modules)],
    ...(arc.modules ?? []).slice(0, 6).map(offered),
    ["Modules, at most", arc.max_modules],
    [ofAll(design, arc.duplex ? "Used, the busier way" : "Used"), use?.utilization == null ? null : load(use.utilization)],
    ...(arc.status ? costFacts(arc, design, use, arc.commodity_costs || arc.product_costs ? "Unit cost of the rest" : "Unit cost") : []),
    ["Only for", arc.products && (arc.products.map((name) => name ?? "unnamed").join(", ") || "no product")],
    ["Transit time", arc.transit_time || null],
    ["Length", arc.length],
  ]);
}

function siteFacts(node, design, use) {
  return [
    [ofAll(design, "Throughput"), use?.flow],
    ["Capacity", capacityOf(node, use) ?? (node.sizes && !use ? null : "No limit")],
    ...byProduct("Capacity for", Object.entries(node.product_capacity ?? {})),
    ["Minimum flow", node.min_flow],
    [ofAll(design, "Used"), use?.utilization == null ? null : load(use.utilization)],
    ...costFacts(node, design, use, "Handling cost a unit"),
    ["Stock, at most", node.storage_capacity],
    ["Cost of a unit kept", node.storage_cost],
  ];
}

function sourceFact({ product, capacity, unit_cost: price, inputs }) {
  const most = capacity == null ? "No limit" : `Up to ${amount(capacity)}`;
  const recipe = Object.entries(inputs ?? {}).map(([name, each]) => `${amount(each)} ${name}`).join(" + ");
  return [recipe ? `Makes ${product ?? "goods"} from ${recipe}` : `Supplies ${product ?? ""}`, price ? `${most}, at ${amount(price)}` : most];
}

function nodeCard(node, design, more) {
  const use = design?.sites.get(node);
  const role = node.kind || (node.isSource ? "Source" : node.isSite ? "Site" : "Node");
  const product = design?.product;
  const demands = node.demands.filter((each) => !product || each.product === product);
  const open = design && [...(design.whole ?? design).open.keys()].filter((arc) => arc.from === node || arc.to === node);
  return card(node.id, [role, node.isSite && stateOf(node, design, use)].filter(Boolean).join(" · "), [
    ...(node.isSite ? siteFacts(node, design, use) : []),
    ...more,
    ...node.sources.slice(0, 6).map(sourceFact),
    ["Can supply", node.supply > 0 ? node.supply : null],
    ["Needs", node.supply < 0 ? -node.supply : null],
    [ofAll(design, "Demand from here"), node.sends || null],
    [product ? `Demand for ${product}` : "Demand to here", total(demands, (each) => each.demand) || null],
    ["Turned away", design?.refused.get(node)],
    ["Coordinates", node.isUnplaced ? "None given" : null],
    open ? ["Open arcs", `${open.length} of ${amount(node.degree)}`] : ["Arcs", node.degree],
  ]);
}

export function describeService(demand, { routes, rejected }, rows, design) {
  const charge = rows.cost_to_serve?.find((row) => (row.commodity ?? row.node) === demand.id);
  const slowest = routes.reduce((most, route) => Math.max(most, route.transit_time ?? 0), 0);
  const names = isGenerated(demand.id) && demand.destination ? [journey(demand), ""] : [demand.id, journey(demand)];
  return card(...names, [
    ["Carried", total(routes, (route) => route.amount)],
    ["Turned away", rejected || null],
    ["Paths", routes.length],
    [routes.length > 1 ? "Slowest path" : "Transit time", slowest || null],
    ["Transit limit", demand.max_transit_time],
    [`Cost to serve${spanOf(design)}`, charge && costOfServing(charge)],
    [`Cost of turning away${spanOf(design)}`, charge?.rejection_cost || null],
  ]);
}
