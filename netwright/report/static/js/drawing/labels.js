// Names and tags. Each takes the clearest free place near its subject, the most important first, or is left out.
import { colour, font } from "../theme.js";
import { AREAS } from "./areas.js";
import { along } from "./geometry.js";

const HEIGHT = 14;
const LONGEST_NAME = 24;
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [0.7, -0.7],
  [0.7, 0.7],
  [-0.7, -0.7],
  [-0.7, 0.7],
];

const boxAround = (x, y, width, height) => ({ x: x - width / 2, y: y - height / 2, width, height });
const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const holds = (box, { x, y }) =>
  x > box.x - 2 && x < box.x + box.width + 2 && y > box.y - 2 && y < box.y + box.height + 2;

const CUTS = [(id) => `${id.slice(0, LONGEST_NAME - 1)}…`, (id) => `${id.slice(0, 8)}…${id.slice(9 - LONGEST_NAME)}`];
const shortNames = new WeakMap();

/** A long name loses its end, or else its middle, but only if no other name is then the same. */
function shortNamesOf(nodes) {
  if (!shortNames.has(nodes)) {
    const [long, names] = [nodes.filter(({ id }) => id.length > LONGEST_NAME), new Map()];
    for (const cut of CUTS.toReversed()) {
      const alike = Map.groupBy(long, ({ id }) => cut(id));
      for (const [name, [node, ...others]] of alike) if (!others.length) names.set(node, name);
    }
    shortNames.set(nodes, names);
  }
  return shortNames.get(nodes);
}

export function paintLabels(context, { nodes }, spots, strokes, { width, height }) {
  const crowded = spots.length > 400;
  const standsOut = ({ tone, minor }) => tone && !minor;
  const boxOf = ({ x, y, radius }) => boxAround(x, y, 2 * radius, 2 * radius);
  // A name that stands out may cover the lesser symbols rather than be left out.
  const taken = spots.filter(standsOut).slice(0, 400).map(boxOf);
  const lesser = crowded ? [] : spots.filter((spot) => !standsOut(spot)).map(boxOf);
  Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  for (const stroke of strokes.filter(({ tag }) => tag).slice(0, 40)) paintTag(context, stroke, taken);

  const rank = (spot) => (standsOut(spot) ? 8 + 4 * spot.node.isSite : 0) + 2 * Boolean(spot.node.isSource || spot.refused) + (spot.weight ?? -1);
  const roomy = width * height > 6000 * spots.length;
  const isNamed = (spot) => standsOut(spot) || spot.node.isSource || spot.refused || (spot.node.isUnplaced && !crowded) || (spot.minor ? roomy : !crowded);
  const named = spots.filter(isNamed).sort((a, b) => rank(b) - rank(a));
  const ink = spots.length <= 120 ? inkOf(strokes) : [];
  const fits = (box) => box.x > 0 && box.y > 0 && box.x + box.width < width && box.y + box.height < height;
  const size = spots.length > 60 || width < 500 ? 10.5 : 12;
  for (const spot of named.slice(0, Math.min(120, (width * height) / 3000))) {
    const name = shortNamesOf(nodes).get(spot.node) ?? spot.node.id;
    context.font = font(standsOut(spot) ? 650 : spot.weight == null ? 400 : 520, size);
    const across = context.measureText(name).width + 2;
    const covered = (box) => lesser.filter((other) => overlap(box, other)).length;
    const clutter = (box) => 100 * covered(box) + ink.reduce((sum, point) => sum + (holds(box, point) ? point.weight : 0), 0);
    const isFree = (box) => fits(box) && !taken.some((other) => overlap(box, other)) && (standsOut(spot) || !covered(box));
    const rings = (standsOut(spot) ? [4, 18, 34] : [4]).map((gap) => placesAround(spot, across, gap).filter(isFree));
    const ring = rings.findIndex((places) => places.length);
    if (ring < 0) continue;
    const [box] = rings[ring].map((place) => [place, clutter(place)]).reduce((best, each) => (each[1] < best[1] ? each : best));
    if (ring > 0) paintLeader(context, spot, box);
    taken.push(box);
    const [x, y] = [box.x + box.width / 2, box.y + HEIGHT / 2 + 0.5];
    Object.assign(context, { strokeStyle: colour("surface"), lineWidth: 3.5 });
    context.strokeText(name, x, y);
    context.fillStyle = colour(AREAS.includes(spot.tone) || spot.minor ? "ink" : (spot.tone ?? (spot.weight == null ? "muted" : "ink")));
    context.fillText(name, x, y);
  }
}

/** A line to a name that had to stand off. */
function paintLeader(context, { x, y }, box) {
  const within = (value, least, length) => Math.min(Math.max(value, least), least + length);
  context.beginPath();
  context.moveTo(x, y);
  context.lineTo(within(x, box.x, box.width), within(y, box.y, box.height));
  Object.assign(context, { strokeStyle: colour("ink"), lineWidth: 0.8 });
  context.stroke();
}

function placesAround({ x, y, radius }, width, room) {
  const gap = radius + room;
  return SIDES.map(([right, down]) => {
    const centre = [x + right * gap + (Math.sign(right) * width) / 2, y + down * gap + (Math.sign(down) * HEIGHT) / 2];
    return boxAround(...centre, width, HEIGHT);
  });
}

/** Points along the drawn arcs, by which a name keeps off them. */
function inkOf(strokes) {
  const spacing = strokes.length > 100 ? 18 : 8;
  return strokes.flatMap(({ curve, width }) => {
    const count = Math.min(60, Math.ceil(curve.length / spacing));
    return Array.from({ length: count }, (_, step) => ({ ...along(curve, (step + 0.5) / count), weight: width }));
  });
}

function paintTag(context, { curve, tag, tone }, taken) {
  context.font = font(650, 11);
  const width = context.measureText(tag).width + 12;
  const places = [0.5, 0.38, 0.62].map((share) => along(curve, share)).map(({ x, y }) => boxAround(x, y, width, 18));
  const box = places.find((place) => !taken.some((other) => overlap(place, other)));
  if (!box) return;
  taken.push(box);
  context.beginPath();
  context.roundRect(box.x, box.y, box.width, box.height, 9);
  Object.assign(context, { fillStyle: colour("surface"), strokeStyle: colour(tone), lineWidth: 1.5 });
  context.fill();
  context.stroke();
  context.fillStyle = colour("ink");
  context.fillText(tag, box.x + box.width / 2, box.y + 9.5);
}
