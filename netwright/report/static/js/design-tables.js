// How the tables of netwright/results are headed and shown. No figure is worked out here.
import { element } from "./dom.js";
import { toneOf } from "./drawing/scenes.js";
import { amount, load } from "./figures.js";
import { isGenerated } from "./network.js";
import { links, numbers, texts } from "./tables.js";

function loadBar(share, { saturated }) {
  if (share == null) return load(null);
  const tone = toneOf({ utilization: share, full: saturated ?? share >= 1 - 1e-6 });
  const fill = element("i", { style: { width: `${100 * share}%`, color: `var(--${tone})` } });
  return element("span", { class: "load" }, element("span", { class: "track" }, fill), element("span", {}, load(share)));
}

function limit(capacity, { duplex, return_flow: back }) {
  return capacity == null ? "No limit" : `${amount(capacity)}${duplex ? " each way" : back ? " shared" : ""}`;
}

const used = numbers("Used", "utilization", loadBar);
export const arrows = (path) => path?.replaceAll(" > ", " → ");
export const times = (modules) => modules?.replace(/(^|, )(\d+) x /g, "$1$2\u00a0×\u00a0");

/** `showNode`, `showArc` and `trace` each take an id. `load` asks for the long tables, if they were left out. */
export function designTables(rows, { showNode, showArc, trace, load: loadRest, plan }) {
  const table = (name, title, sortBy, shown, printed = false) => ({
    title,
    sortBy,
    printed,
    note: name !== "timeline" && plan,
    rows: rows[name] ?? [],
    columns: shown,
    load: ["routes", "cost_to_serve"].includes(name) && !rows[name] && loadRest,
  });
  const place = (title, field) => links(title, field, (row) => showNode(row[field]));
  const traced = (title, field) => {
    const column = links(title, field, (row) => trace(row.commodity ?? row.node ?? row.destination));
    // The inputs of a recipe are no demand, and so have none to trace.
    return { ...column, show: (name, row) => (row.product && !row.commodity ? name : column.show(name, row)) };
  };
  const hasNames = [...(rows.routes ?? []), ...(rows.rejected ?? [])].some((row) => row.commodity && !isGenerated(row.commodity));
  const journey = [texts("From", "origin"), hasNames ? texts("To", "destination") : traced("To", "destination")];
  const demand = [...(hasNames ? [traced("Commodity", "commodity")] : []), traced("Node served", "node"), ...journey, texts("Product", "product")];

  const isTwoWay = rows.open_arcs?.some((arc) => arc.return_flow);
  const arcs = table("open_arcs", "Open arcs", "Flow", [
    links("Arc", "id", (row) => showArc(row.id)),
    texts("From", "from"),
    texts("To", "to"),
    texts("Mode", "mode"),
    texts("Modules", "modules", times),
    texts("Size", "size"),
    ...(isTwoWay ? [numbers("Flow", "forward_flow"), numbers("Flow back", "return_flow")] : [numbers("Flow", "flow")]),
    numbers("Capacity", rows.open_arcs?.some((arc) => arc.usable_capacity != null) ? "usable_capacity" : "capacity", limit),
    used,
    numbers("Fixed cost", "fixed_cost"),
    numbers("Module cost", "module_cost"),
    numbers("Flow cost", "flow_cost"),
  ]);
  // On paper, a lane that buys nothing and only delivers would repeat its row in "Who serves whom".
  const delivered = new Set(rows.open_sites && rows.deliveries?.map((row) => JSON.stringify([row.site, row.customer])));
  arcs.printed = (arc) => arc.modules || arc.size || arc.fixed_cost || !delivered.has(JSON.stringify([arc.from, arc.to]));

  return [
    table("open_sites", "Open sites", "Throughput", [
      place("Site", "id"),
      texts("Kind", "kind"),
      texts("Size", "size"),
      numbers("Throughput", "flow"),
      numbers("Capacity", "capacity", limit),
      used,
      numbers("Fixed cost", "fixed_cost"),
      numbers("Handling cost", "handling_cost"),
    ], true),
    arcs,
    table("deliveries", "Who serves whom", "Customer", [
      place("Customer", "customer"),
      place("Served from", "site"),
      texts("Products", "products"),
      numbers("Amount", "amount"),
      numbers("Of its demand", "share", load),
    ], true),
    table("sourcing", "Sourcing", "Amount", [
      place("Source", "node"),
      texts("Product", "product"),
      numbers("Amount", "amount"),
      numbers("Capacity", "capacity", limit),
      used,
      numbers("Cost", "sourcing_cost"),
    ], true),
    table("routes", "Routes", "Amount", [
      hasNames ? demand[0] : journey[1],
      texts("Product", "product"),
      { ...texts("Path", "nodes", arrows), kind: "long" },
      texts("Periods waited", "waits"),
      numbers("Amount", "amount"),
      ...(rows.routes?.some((route) => route.transit_time) ? [numbers("Transit time", "transit_time")] : []),
    ]),
    table("cost_to_serve", plan ? "Cost to serve, all plans" : "Cost to serve", "Total", [
      ...demand,
      numbers("Served", "served"),
      numbers("Share of fixed cost", "fixed_cost"),
      numbers("Flow cost", "flow_cost"),
      ...(rows.rejected?.length ? [numbers("Cost of turning away", "rejection_cost")] : []),
      numbers("Total", "total_cost"),
      numbers("For each unit served", "cost_per_unit"),
    ]),
    table("rejected", "Turned away", "Amount", [...demand, numbers("Amount", "amount")], true),
    table("stock", "Stock", "Kept", [
      place("Site", "site"),
      texts("Product", "product"),
      numbers("Kept", "amount"),
      numbers("Room, for all products", "storage_capacity"),
      numbers("Cost", "storage_cost"),
    ], true),
    table("measure_values", "Measures", null, [
      texts("Measure", "id"),
      numbers("Value", "value"),
      numbers("At least", "min"),
      numbers("At most", "max"),
      numbers("To spare", "slack"),
      numbers("Cost", "measure_cost"),
    ], rows.measure_values?.length > 8),
    table("timeline", "Timeline", null, [
      texts("Period", "period"),
      texts("Site or arc", "name"),
      texts("Change", "change"),
      texts("Size", "size", times),
      numbers("Opening cost", "opening_cost"),
      numbers("Closing cost", "closing_cost"),
    ], true),
  ];
}
