// What tells sites' areas apart, and modes of transport.
export const AREAS = Array.from({ length: 8 }, (_, index) => `area-${index}`);
// Dashes and gaps, in line widths.
const MODES = [
  { shape: "solid", dashes: [] },
  { shape: "long", dashes: [3, 2.4] },
  { shape: "dotted", dashes: [0.01, 2] },
  { shape: "mixed", dashes: [3, 2, 0.01, 2] },
];

/**
 * A tone for each site that serves. It has that of its place among the candidates if it can, and so mostly keeps it
 * from one design to the next. Otherwise it takes a free one, or at last the one whose other sites are farthest away.
 */
export function areaTones(sites, candidates) {
  const holders = AREAS.map(() => []);
  const own = (site) => Math.max(candidates.indexOf(site), 0) % AREAS.length;
  const waiting = [];
  for (const site of sites.toSorted((one, other) => one.index - other.index)) {
    (holders[own(site)].length ? waiting : holders[own(site)]).push(site);
  }
  for (const site of waiting) {
    const room = holders.map((others) => Math.min(...others.map(({ x, y }) => Math.hypot(x - site.x, y - site.y))));
    holders[room.indexOf(Math.max(...room))].push(site);
  }
  return new Map(holders.flatMap((others, place) => others.map((site) => [site, AREAS[place]])));
}

/** The commonest mode is drawn solid. With one mode or too many, there is nothing to tell. */
export function modeDashes(arcs) {
  const counts = new Map();
  for (const { mode } of arcs) if (mode) counts.set(mode, (counts.get(mode) ?? 0) + 1);
  if (counts.size < 2 || counts.size > MODES.length) return new Map();
  return new Map([...counts].sort((one, other) => other[1] - one[1]).map(([mode], place) => [mode, MODES[place]]));
}
