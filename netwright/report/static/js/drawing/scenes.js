// What a drawing shows. A scene gives each drawn arc a stroke, each active node a weight or a tone, and the legend.
// One that shows only a part of the design says so in its `caption`, which is printed too.
// Arcs with no stroke are faint. A tone is the name of one of theme.css's colours.
import { amount, total } from "../figures.js";
import { bought, endsOf, flowsOn, isGenerated, journey } from "../network.js";
import { AREAS, areaTones, modeDashes } from "./areas.js";

const LOADS = [
  { tone: "load-low", label: "Under 50% used", below: 0.5 },
  { tone: "load-middle", label: "50–90%", below: 0.9 },
  { tone: "load-high", label: "Over 90%", below: Infinity },
];
const NOT_OPENED = { tone: "candidate", label: "Not opened", shape: "thin" };
const RULED_OUT = { tone: "blocked", label: "Closed", shape: "dashed" };
const FORCED = { tone: "load-high", label: "Always open" };

export function toneOf({ utilization, full }) {
  if (utilization == null) return "load-middle";
  return full ? "load-full" : LOADS.find(({ below }) => utilization < below).tone;
}

const largest = (values) => [...values].reduce((most, value) => Math.max(most, value), 0) || 1;

/** From flow to width: the more arcs there are, the finer they are drawn. */
function widthScale(flows) {
  const most = largest([...flows.values()].map(({ flow }) => flow));
  const widest = Math.min(9, Math.max(2, 52 / Math.sqrt(flows.size)));
  return (flow) => widest * (0.18 + 0.82 * (flow / most) ** 0.9);
}

function weighted(loads) {
  const most = largest(loads.values());
  return new Map([...loads].map(([node, load]) => [node, { weight: Math.sqrt(load / most) }]));
}

function nodesOf(flows) {
  const loads = new Map();
  for (const [arc, { flow }] of flows) {
    for (const node of [arc.from, arc.to]) loads.set(node, (loads.get(node) ?? 0) + flow);
  }
  return weighted(loads);
}

function supplyKeys(network) {
  if (network.symbols.size) return [...network.symbols].map(([label, shape]) => ({ tone: "ink", label, shape }));
  const source = { tone: "ink", label: "Source", shape: "square" };
  if (network.commodities.length) return network.nodes.some((node) => node.isSource) ? [source] : [];
  if (!network.traceable.size) return [];
  return [source, { tone: "ink", label: "Needs supply", shape: "dot" }];
}

/** Gives these sites a tone, and returns their key. A site that is left without one is drawn hollow. */
function markSites(nodes, sites, tone, label) {
  for (const node of sites) nodes.set(node, { ...nodes.get(node), tone });
  return sites.length ? [{ tone, label, shape: siteSymbol(sites) }] : [];
}

const siteSymbol = (sites) => (sites.find((site) => !site.isSource) ?? sites[0]).symbol;

const hollowKey = ({ sites }, label) =>
  sites.length ? [{ tone: "muted", label, shape: `${siteSymbol(sites)} hollow` }] : [];

/** A study links every customer to many sites, and those unused lanes would bury the few that are open. */
const faintnessOf = (network) => (network.sites.length && network.arcs.length > 100 ? 0 : undefined);

const unusedKey = (network, label = NOT_OPENED.label) => (faintnessOf(network) === 0 ? [] : [{ ...NOT_OPENED, label }]);

/** Dashes each stroke by its arc's mode, and returns the keys. */
function markModes(network, strokes) {
  const [modes, used] = [modeDashes(network.arcs), new Set()];
  for (const [arc, stroke] of strokes) {
    stroke.dashes = modes.get(arc.mode)?.dashes;
    used.add(arc.mode);
  }
  return [...modes].filter(([mode]) => used.has(mode)).map(([label, { shape }]) => ({ tone: "trunk", label, shape }));
}

/** Draws the arcs whose status is settled, and returns their keys. */
function markStatuses(network, strokes, statuses) {
  const keys = new Set();
  for (const arc of network.arcs.filter(({ status }) => statuses.includes(status))) {
    const key = arc.status === "closed" ? RULED_OUT : FORCED;
    strokes.set(arc, { tone: key.tone, width: key === FORCED ? 3 : 1.5, dashed: key === RULED_OUT });
    keys.add(key);
  }
  return [...keys];
}

/** The network before any design. */
export function candidates(network) {
  const few = network.arcs.length <= 350;
  const stroke = (arc) => ({
    tone: "load-low",
    width: network.arcs.length > 120 ? 1 : 1.6,
    direction: +!arc.undirected,
  });
  const strokes = new Map(few ? network.arcs.map((arc) => [arc, stroke(arc)]) : []);
  const candidate = { tone: few ? "load-low" : "candidate", label: "Candidate arc", shape: "thin" };
  const nodes = weighted(
    new Map(network.nodes.map((node) => [node, node.sends + node.receives + Math.abs(node.supply)])),
  );
  const having = (status) => network.sites.filter((node) => node.status === status);
  const legend = [
    candidate,
    ...markStatuses(network, strokes, ["open", "closed"]),
    ...hollowKey(network, "Candidate site"),
    ...markSites(nodes, having("open"), "site", "Site always open"),
    ...markSites(nodes, having("closed"), "blocked", "Closed site"),
    ...supplyKeys(network),
  ];
  return { strokes, nodes, faintness: 1, legend };
}

/** Each customer, and the lane that delivers to it, in the colour of the site that serves most of its demand. */
function served(network, { open, sites, servers, whole, rivals = [] }) {
  const servingIn = (design) => new Set([...design.values()].flatMap((from) => [...from.keys()]));
  const used = new Set([...sites.keys(), ...servingIn(servers)]);
  const own = servingIn(whole?.servers ?? servers);
  const either = new Set([...own, ...rivals.filter((site) => !site.isSource || !sites.has(site))]);
  // Telling this design's own sites apart comes first.
  const tones = areaTones([...(own.size <= AREAS.length && either.size > AREAS.length ? own : either)], network.sites);
  const delivers = ([arc]) => !arc.to.isSite && servers.get(arc.to)?.has(arc.from);
  const [legs, trunks] = [true, false].map((wanted) => new Map([...open].filter((use) => !!delivers(use) === wanted)));
  const [widthOf, trunkWidthOf, strokes] = [widthScale(legs), widthScale(trunks), new Map()];
  for (const [arc, { flow }] of legs) {
    strokes.set(arc, { tone: tones.get(arc.from), width: 0.4 + 0.35 * widthOf(flow), opacity: 0.75 });
  }
  for (const [arc, { flow, direction, full }] of trunks) {
    const [tone, layer] = [full && !arc.modules ? "load-full" : "trunk", trunks.size <= 200 ? 1 : 0];
    strokes.set(arc, { tone, width: 0.5 + 0.5 * trunkWidthOf(flow), direction, layer, opacity: 0.8 });
  }
  const nodes = nodesOf(open);
  const demands = weighted(new Map([...servers].map(([node, from]) => [node, total([...from.values()], Number)])));
  for (const [customer, from] of servers) {
    const [main] = [...from].reduce((most, each) => (each[1] > most[1] ? each : most));
    if (!customer.isSite) nodes.set(customer, { ...demands.get(customer), tone: tones.get(main), minor: true });
  }
  const serving = new Set([...legs.keys()].map((arc) => arc.from));
  for (const site of used) nodes.set(site, { ...nodes.get(site), tone: serving.has(site) ? tones.get(site) : "ink" });
  const modes = markModes(network, strokes);
  const legend = [
    ...supplyKeys(network),
    ...(network.symbols.size ? [] : [{ tone: "ink", label: "Open site", shape: siteSymbol(network.sites) }]),
    ...hollowKey(network, "Site not opened"),
    { tone: AREAS[0], label: "Coloured as the site that serves it", shape: "dot" },
    ...(trunks.size && !modes.length ? [{ tone: "trunk", label: "Trunk lane" }] : modes),
    ...([...strokes.values()].some(({ tone }) => tone === "load-full") ? [{ tone: "load-full", label: "Full" }] : []),
  ];
  return { strokes, nodes, legend, faintness: 0, remark: "Width and size show flow" };
}

/** Where sites deliver straight to customers, who serves whom is the answer; elsewhere, how full each arc is. */
export function designed(network, design) {
  const { open, sites, servers, refused, product } = design;
  const direct = [...open.keys()].filter((arc) => arc.from.isSite && servers.get(arc.to)?.has(arc.from));
  const scene = (sites.size && 2 * direct.length >= open.size ? served : loaded)(network, design);
  for (const node of refused.keys()) scene.nodes.set(node, { weight: 0.3, ...scene.nodes.get(node), refused: true });
  if (refused.size) scene.legend.push({ tone: "blocked", label: "Demand turned away", shape: "ring" });
  scene.legend.push(...markOutOfService(scene, design.down));
  const captions = [design.solution.plan?.name, product && `Only ${product} is drawn. The page’s figures are for all products`];
  return { ...scene, caption: captions.filter(Boolean).join(". ") };
}

function markOutOfService({ strokes, nodes }, down) {
  const arcs = [...down].filter((item) => item.from);
  for (const arc of arcs) strokes.set(arc, { tone: "blocked", width: 2.5, dashed: true, layer: 1 });
  const sites = [...down].filter((item) => !item.from);
  for (const site of sites) nodes.set(site, { tone: "blocked", down: true });
  const key = { tone: "blocked", label: "Out of service" };
  return [arcs.length && { ...key, shape: "dashed" }, sites.length && { ...key, shape: "cross" }].filter(Boolean);
}

function loaded(network, { open, sites }) {
  const [widthOf, strokes] = [widthScale(open), new Map()];
  const most = largest([...open.values()].map(({ flow }) => flow));
  for (const [arc, use] of open) {
    // In a crowd, widths are too fine to tell apart, so the lesser arcs recede as well.
    const opacity = open.size > 150 ? 0.2 + 0.8 * (use.flow / most) ** 1.5 : 1;
    const tag = open.size <= 40 ? (use.size ?? bought(arc, use.modules)?.replace(/^1 × (?!.*, )/, "")) : null;
    strokes.set(arc, { tone: toneOf(use), width: widthOf(use.flow), direction: use.direction, opacity, tag });
  }
  const limited = [...open.values()].filter(({ utilization }) => utilization != null).length;
  const loads = limited ? [...LOADS, { tone: "load-full", label: "Full" }] : [{ tone: "load-middle", label: "Open" }];
  if (limited && limited < open.size) loads[1] = { ...loads[1], label: "50–90%, or no limit" };
  const legend = [...loads, ...unusedKey(network), ...markStatuses(network, strokes, ["closed"]), ...supplyKeys(network)];
  const nodes = nodesOf(open);
  legend.push(...markSites(nodes, [...sites.keys()], "site", "Open site"), ...hollowKey(network, "Site not opened"));
  legend.push(...markModes(network, strokes));
  return { strokes, nodes, legend, faintness: faintnessOf(network), remark: "Width shows flow" };
}

/** The scene with one node standing out, if there is one. */
export function marked(scene, node) {
  if (node) scene.nodes.set(node, { ...scene.nodes.get(node), tone: "accent" });
  return scene;
}

/** A scene in which only the arcs at one node stand out. */
export function around(scene, node) {
  const [strokes, nodes] = [new Map(), new Map([[node, { ...scene.nodes.get(node), tone: "accent", minor: false }]])];
  for (const [arc, stroke] of scene.strokes) {
    const neighbour = arc.from === node ? arc.to : arc.to === node ? arc.from : null;
    if (neighbour) nodes.set(neighbour, scene.nodes.get(neighbour));
    const emphasis = neighbour
      ? { opacity: 1, width: Math.max(stroke.width, 1.4), layer: 1, emphasised: true }
      : { opacity: 0.14, direction: 0, layer: 0, tag: null };
    strokes.set(arc, { ...stroke, ...emphasis });
  }
  // The other sites in use stay solid, since a hollow one reads as not opened.
  for (const [other, spot] of scene.nodes) {
    if (other.isSite && spot?.tone && !nodes.has(other)) nodes.set(other, { ...spot, tone: "unchanged", minor: true });
  }
  const caption = [scene.caption, `Only the flows at ${node.id} stand out`].filter(Boolean).join(". ");
  return { ...scene, strokes, nodes, caption, faintness: scene.faintness ?? 0.3 };
}

/** The design in grey, for something else to stand out against. */
function backdrop(open, opacity) {
  const widthOf = widthScale(open);
  const stroke = ({ flow }) => ({ tone: "unchanged", width: widthOf(flow), opacity });
  return new Map([...open].map(([arc, use]) => [arc, stroke(use)]));
}

export function traced(network, { open, solution }, demand, routes) {
  const [flows, strokes] = [flowsOn(network, routes), backdrop(open, 0.45)];
  const [widthOf, nodes] = [widthScale(flows), nodesOf(flows)];
  for (const [arc, { flow, direction }] of flows) {
    const tag = routes.length > 1 && flows.size <= 40 ? amount(flow) : null;
    strokes.set(arc, { tone: "traced", width: 0.55 * widthOf(flow) + 0.7, direction, tag, layer: 1 });
  }
  for (const node of endsOf(network, demand, routes)) nodes.set(node, { tone: "traced" });
  const name = demand.destination && isGenerated(demand.id) ? journey(demand) : demand.id;
  const legend = [
    { tone: "traced", label: `Paths of ${name}` },
    { tone: "unchanged", label: "Other open arcs" },
  ];
  const caption = [solution.plan?.name, `Only the paths of ${name} stand out`].filter(Boolean).join(". ");
  return { strokes, nodes, caption, faintness: faintnessOf(network) ?? 0.3, legend: [...legend, ...unusedKey(network)] };
}

export function bottleneck(network, why) {
  const scene = candidates(network);
  const added = new Map(why.added_capacity.map(({ arc, amount }) => [arc, amount]));
  for (const id of new Set([...why.arcs, ...added.keys()])) {
    const arc = network.arc.get(id);
    const tag = added.has(id) ? `${isGenerated(id) || id.length > 24 ? "" : `${id} `}+${amount(added.get(id))}` : null;
    const width = why.arcs.length > 40 ? 2.5 : 5;
    if (arc) scene.strokes.set(arc, { tone: "blocked", width, tag, dashed: arc.status === "closed", layer: 1 });
  }
  const stranded = why.commodities.map((id) => network.traceable.get(id)).filter(Boolean);
  const places = [
    ...stranded.flatMap((each) => [each.origin, each.destination]),
    ...why.nodes.map((id) => network.node.get(id)),
  ];
  for (const node of places.filter(Boolean)) scene.nodes.set(node, { tone: "traced" });
  if (places.length) scene.legend.unshift({ tone: "traced", label: "Demand affected", shape: "dot" });
  if (why.arcs.length || added.size) scene.legend.unshift({ tone: "blocked", label: "In the way" });
  const short = [...(why.sites ?? []), ...(why.sources ?? [])].map((id) => network.node.get(id));
  scene.legend.unshift(...markSites(scene.nodes, short, "blocked", "Site or source in the way"));
  return { ...scene, remark: added.size ? "Tags give the capacity to add" : null };
}

/** From one design to another, on a network that has the arcs of both. */
export function difference(network, before, after) {
  const either = new Map([...before.open, ...after.open]);
  const [widthOf, strokes] = [widthScale(either), backdrop(either, either.size > 150 ? 0.35 : 0.7)];
  const changes = 2 * either.size - before.open.size - after.open.size;
  for (const [arc, { flow, direction }] of either) {
    const width = Math.max(widthOf(flow), changes > 100 ? 1 : 3);
    if (!before.open.has(arc)) strokes.set(arc, { tone: "load-middle", width, direction, layer: 1 });
    if (!after.open.has(arc))
      strokes.set(arc, { tone: "load-full", width: Math.min(width, 4), dashed: true, layer: 1 });
  }
  const legend = [
    { tone: "load-middle", label: "Opened in B" },
    { tone: "load-full", label: "Closed in B", shape: "dashed" },
    { tone: "unchanged", label: "Open in both" },
    ...unusedKey(network, "In neither"),
  ];
  const nodes = nodesOf(either);
  const sites = (was, is) =>
    network.nodes.filter((node) => before.sites.has(node) === was && after.sites.has(node) === is);
  legend.push(
    ...markSites(nodes, sites(false, true), "site", "Site opened"),
    ...markSites(nodes, sites(true, false), "load-full", "Site closed"),
    ...markSites(nodes, sites(true, true), "ink", "Site open in both"),
  );
  const caption = after.solution.plan?.name ?? before.solution.plan?.name;
  return { strokes, nodes, legend, caption, faintness: faintnessOf(network), remark: "Width shows flow" };
}

/** A scene with a scenario's edits on top: a map from arc or site to { change, capacity }. */
export function edited(scene, edits) {
  const [strokes, nodes] = [new Map(scene.strokes), new Map(scene.nodes)];
  for (const [item, { change, capacity }] of edits) {
    const room = capacity === "" ? "No limit" : amount(Number(capacity));
    const tag = { close: "Closed", force: "Open", fail: "May fail", capacity: room }[change];
    const closes = change === "close" || change === "fail";
    const tone = closes ? "blocked" : "traced";
    if (item.from) strokes.set(item, { tone, width: closes ? 3 : 4.5, dashed: closes, tag, layer: 2 });
    else nodes.set(item, { tone });
  }
  return { ...scene, strokes, nodes };
}
