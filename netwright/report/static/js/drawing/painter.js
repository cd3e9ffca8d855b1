// Paints a scene: the land, faint arcs, then drawn arcs from the back to the front, then nodes, then names.
import { colour } from "../theme.js";
import { along, curveOf, isOutside, pointOf } from "./geometry.js";
import { paintLabels } from "./labels.js";
import { paintLand, paintScale, paintTray } from "./land.js";
import { traceSymbol } from "./symbols.js";

// With more arcs than this in view, arrows and casings are only clutter.
const FEW_ARCS = 350;
// An even sample of this many faint arcs looks the same as all of them, and is painted in time.
const MOST_FAINT_ARCS = 1500;

export function paint(context, network, scene, viewport) {
  const { transform } = viewport;
  context.lineCap = context.lineJoin = "round";
  if (network.map) paintLand(context, network.map, viewport);
  const mapHeight = paintTray(context, network.nodes, viewport);
  if (scene.faintness !== 0) paintFaintArcs(context, network, scene, viewport);

  const strokes = [...scene.strokes]
    .map(([arc, stroke]) => ({ arc, ...stroke, curve: curveOf(arc, transform) }))
    .filter(({ curve }) => !isOutside(curve, viewport))
    .sort((one, other) => (one.layer ?? 0) - (other.layer ?? 0) || one.width - other.width);
  const few = strokes.length <= FEW_ARCS;
  for (const stroke of strokes) paintArc(context, stroke, few || stroke.layer > 0, strokes.length);

  const spots = network.nodes
    .map((node) => ({ node, ...pointOf(node, transform), ...scene.nodes.get(node) }))
    .filter((spot) => !isOutside({ start: spot, end: spot }, viewport));
  const room = Math.sqrt((viewport.width * viewport.height) / (spots.length || 1));
  // Sites and sources go on top: among thousands of customers, they are what is looked for.
  const matters = ({ node, tone, minor }) => Boolean(tone && !minor) + (node.isSite || node.isSource);
  spots.sort((one, other) => matters(one) - matters(other));
  for (const spot of spots) paintNode(context, spot, Math.min(5.5, Math.max(1.2, room / 16)));
  paintLabels(context, network, spots, few ? strokes : strokes.filter((stroke) => stroke.layer > 0), viewport);
  if (network.map) paintScale(context, network.map, viewport, mapHeight);
}

function trace(context, { start, control, end }, straight) {
  context.beginPath();
  context.moveTo(start.x, start.y);
  if (straight) context.lineTo(end.x, end.y);
  else context.quadraticCurveTo(control.x, control.y, end.x, end.y);
}

function paintFaintArcs(context, network, scene, viewport) {
  const { transform } = viewport;
  const faint = network.arcs
    .filter((arc) => !scene.strokes.has(arc))
    .map((arc) => curveOf(arc, transform))
    .filter((curve) => !isOutside(curve, viewport));
  // Long arcs pile up, and short ones do not; so both the sample and the tint follow the ink that they would take.
  const cover =
    faint.reduce((sum, curve) => sum + Math.min(curve.length, 1000), 0) / (viewport.width * viewport.height);
  const step = Math.max(1, Math.min(cover, faint.length / MOST_FAINT_ARCS));
  context.strokeStyle = colour("candidate");
  context.globalAlpha =
    ((scene.strokes.size > FEW_ARCS ? 0.4 : 1) * (scene.faintness ?? 0.55)) / (1 + 4 * (cover / step));
  context.lineWidth = 1;
  for (let index = 0; index < faint.length; index += step) {
    trace(context, faint[Math.floor(index)], faint.length > MOST_FAINT_ARCS);
    context.stroke();
  }
  context.globalAlpha = 1;
}

function paintArc(context, stroke, detailed, crowd) {
  const { arc, curve, tone, width, dashed, dashes = [], direction, opacity, tag } = stroke;
  trace(context, curve, !arc.bend);
  if (detailed && width > 2 && !(opacity < 0.5)) {
    // A casing keeps crossings legible.
    Object.assign(context, { strokeStyle: colour("surface"), lineWidth: width + 2.5, globalAlpha: 0.9 });
    context.stroke();
  }
  // An arc to a node without coordinates shows that they are joined, but its course on the map means nothing.
  const fading = (arc.from.isUnplaced || arc.to.isUnplaced) && !stroke.emphasised ? 0.3 : 1;
  context.globalAlpha = fading * (opacity ?? 1) * (detailed ? 1 : Math.max(0.3, Math.sqrt(FEW_ARCS / crowd)));
  Object.assign(context, { strokeStyle: colour(tone), fillStyle: colour(tone), lineWidth: width });
  context.setLineDash(dashed ? [2 + width, 3 + 1.6 * width] : dashes.map((part) => part * Math.max(width, 1.5)));
  context.stroke();
  context.setLineDash([]);
  if (detailed && direction && curve.length > (tag ? 90 : 30)) {
    paintArrow(context, curve, direction, width, tag ? 0.76 : 0.55);
  }
  context.globalAlpha = 1;
}

/** A wide arc holds its arrow inside, as a road does; a thin one carries a head. */
function paintArrow(context, curve, direction, width, distance) {
  const share = direction > 0 ? distance : 1 - distance;
  const [point, ahead] = [along(curve, share), along(curve, share + 0.01 * direction)];
  context.save();
  context.translate(point.x, point.y);
  context.rotate(Math.atan2(ahead.y - point.y, ahead.x - point.x));
  const inside = width >= 5.5;
  const size = inside ? width / 2 - 1.1 : 2.2 + 0.75 * width;
  context.beginPath();
  context.moveTo(-0.7 * size, -size);
  context.lineTo(inside ? 0.5 * size : size, 0);
  context.lineTo(-0.7 * size, size);
  Object.assign(context, { strokeStyle: colour("surface"), lineWidth: 1.3 });
  if (inside) context.stroke();
  else context.fill();
  context.restore();
}

/** A site that is not in use is hollow, and so is a node that only passes flow on. */
function paintNode(context, spot, usual) {
  const { node, x, y, tone, weight, minor } = spot;
  const isFacility = node.isSource || node.isSite;
  if (isFacility) spot.radius = tone || (weight && !node.isSite) ? 4.5 + 4 * (weight ?? 0) : Math.max(usual, 3.2);
  else if (minor) spot.radius = Math.max(1.5, usual * (0.55 + 0.9 * weight));
  else spot.radius = tone ? Math.max(usual + 1, 4.5) : usual * (weight == null ? 0.65 : 0.8 + 0.45 * weight);
  const ink = colour(tone ?? (weight != null ? "ink" : node.isSite ? "muted" : "candidate"));
  traceSymbol(context, node.symbol, x, y, spot.radius);
  const filled = tone || (!node.isSite && (node.isSource || node.supply || spot.radius < 2));
  context.fillStyle = filled ? ink : colour("surface");
  context.strokeStyle = !filled ? ink : colour(isFacility && tone ? "ink" : "surface");
  context.lineWidth = isFacility ? 1.2 : Math.min(1.6, spot.radius / 2.5);
  context.fill();
  if (!filled || spot.radius >= 2) context.stroke();
  if (spot.down) crossOut(context, spot);
  if (!spot.refused) return;
  spot.radius += 3;
  traceSymbol(context, "dot", x, y, spot.radius);
  Object.assign(context, { strokeStyle: colour("blocked"), lineWidth: 1.8 });
  context.stroke();
}

function crossOut(context, spot) {
  const { x, y } = spot;
  const reach = (spot.radius += 3);
  context.beginPath();
  for (const side of [reach, -reach]) {
    context.moveTo(x - side, y - reach);
    context.lineTo(x + side, y + reach);
  }
  Object.assign(context, { strokeStyle: colour("blocked"), lineWidth: 2.2 });
  context.stroke();
}

/** The glow on a node or arc that is under the pointer, or chosen. */
export function paintHighlight(context, item, scene, { transform }) {
  Object.assign(context, { strokeStyle: colour("accent"), globalAlpha: 0.3, lineCap: "round", lineWidth: 6 });
  if (item.from) {
    trace(context, curveOf(item, transform));
    context.lineWidth = (scene.strokes.get(item)?.width ?? 1) + 8;
  } else {
    const { x, y } = pointOf(item, transform);
    context.beginPath();
    context.arc(x, y, 10, 0, 2 * Math.PI);
  }
  context.stroke();
}
