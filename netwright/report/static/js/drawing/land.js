// Coasts and borders under a network, a scale bar, and a band for the nodes that have no coordinates.
import { amount } from "../figures.js";
import { colour, font } from "../theme.js";

// netwright/report/basemap.py counts in these, to the network's span.
const STEPS = 10000;
const WIDEST_BAR = 110;
// Chromium prints a little more of a canvas than it shows, so backgrounds run past its edges.
const BLEED = 1.2;
const paths = new WeakMap();

function pathOf(map) {
  if (!paths.has(map)) {
    const path = new Path2D();
    for (const ring of map.land) {
      let [x, y] = ring;
      path.moveTo(x, y);
      for (let at = 2; at < ring.length; at += 2) path.lineTo((x += ring[at]), (y += ring[at + 1]));
      path.closePath();
    }
    paths.set(map, path);
  }
  return paths.get(map);
}

export function paintLand(context, map, { width, height, transform: { scale, x, y } }) {
  context.save();
  context.fillStyle = colour("sea");
  context.fillRect(0, 0, BLEED * width, BLEED * height);
  context.transform(scale / STEPS, 0, 0, scale / STEPS, x, y);
  // A line of under one pixel takes the browser's quick way of drawing.
  const lineWidth = STEPS / scale / Math.max(devicePixelRatio, 1.05);
  Object.assign(context, { fillStyle: colour("land"), strokeStyle: colour("coast"), lineWidth });
  context.fill(pathOf(map));
  context.stroke(pathOf(map));
  context.restore();
}

/** Covers the land under the nodes that have no place on it. Returns the height that is left to the map. */
export function paintTray(context, nodes, { width, height, transform: { scale, y } }) {
  const first = nodes.find((node) => node.isUnplaced);
  if (!first) return height;
  // netwright/report/layout.py leaves this much above the first row.
  const top = y + scale * (first.y - 0.07);
  context.fillStyle = colour("sunken");
  context.fillRect(0, top, BLEED * width, BLEED * height - top);
  context.fillStyle = colour("line-strong");
  context.fillRect(0, top, BLEED * width, 1);
  Object.assign(context, { fillStyle: colour("muted"), font: font(600, 11), textAlign: "left" });
  context.fillText("No coordinates: not on the map", 14, Math.max(top + 16, height - 12));
  return Math.min(top, height);
}

/** It holds at the middle of the view, since Mercator's scale grows toward the poles. */
export function paintScale(context, map, { centre, transform }, height) {
  const kmAPixel = map.earth_km / Math.cosh(map.top + centre.y / map.scale) / (map.scale * transform.scale);
  const power = 10 ** Math.floor(Math.log10(WIDEST_BAR * kmAPixel));
  const km = power * [5, 2, 1].find((step) => step * power <= WIDEST_BAR * kmAPixel);
  const [left, base] = [14, height - 14];
  context.beginPath();
  for (const [x, y] of [[0, -4], [0, 0], [km / kmAPixel, 0], [km / kmAPixel, -4]]) context.lineTo(left + x, base + y);
  const ink = colour("muted");
  Object.assign(context, { strokeStyle: ink, fillStyle: ink, lineWidth: 1, font: font(400, 10.5), textAlign: "left" });
  context.stroke();
  context.fillText(`${amount(km)} km`, left + 4, base - 8);
}
