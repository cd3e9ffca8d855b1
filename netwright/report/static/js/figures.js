// Numbers as the pages show them. netwright/report/figures.py follows the same rules.

const NOTHING = "–";
const format = (options) => new Intl.NumberFormat("en", options).format;
const whole = format({ maximumFractionDigits: 0 });
const withCents = format({ maximumFractionDigits: 2 });

export function amount(value) {
  if (value == null) return NOTHING;
  const size = Math.abs(value);
  if ((size > 0 && size < 1) || size >= 1e15) return String(Number(value.toPrecision(4)));
  return size >= 10000 ? whole(value) : withCents(value);
}

export function percent(share) {
  if (share == null) return NOTHING;
  if (share < 1e-4) return share < 1e-9 ? "0%" : "< 0.01%";
  return `${(100 * share).toFixed(share < 0.1 ? 2 : 1)}%`;
}

/** Only a full arc shows as 100%. */
export function load(share) {
  return share == null ? NOTHING : `${share >= 1 - 1e-6 ? 100 : Math.min(99, Math.round(100 * share))}%`;
}

export function duration(seconds) {
  if (seconds < 100) return `${Number(seconds.toFixed(seconds < 1 ? 2 : 1))} s`;
  const [minutes, rest] = [Math.floor(Math.round(seconds) / 60), Math.round(seconds) % 60];
  const parts =
    minutes < 60
      ? [
          [minutes, "min"],
          [rest, "s"],
        ]
      : [
          [Math.floor(minutes / 60), "h"],
          [minutes % 60, "min"],
        ];
  return parts
    .filter(([count]) => count)
    .flat()
    .join(" ");
}

/** An axis's labels, as short as they can be while no two are alike. */
export function ticks(values) {
  const step = Math.abs(values[1] - values[0]) || Math.abs(values[0]) || 1;
  const digits = Math.ceil(Math.log10(Math.max(step, ...values) / step)) + 2;
  return values.map(format({ notation: "compact", maximumSignificantDigits: Math.min(digits, 12) }));
}

export const total = (items, valueOf) => items.reduce((sum, item) => sum + valueOf(item), 0);
