// A design's cost by kind, and its size.
import { element, fact } from "./dom.js";
import { amount, total } from "./figures.js";

const KINDS = [
  ["fixed", "Opening arcs", "load-high"],
  ["flow", "Carrying flow", "load-low"],
  ["rejection", "Demand turned away", "load-full"],
];

export function breakdown(network, { solution, open }) {
  const kinds = KINDS.filter(([kind]) => kind !== "rejection" || solution.cost.rejection).map(
    ([kind, label, tone]) => ({
      label,
      cost: solution.cost[kind],
      share: solution.cost[kind] / (solution.objective || 1),
      color: `var(--${tone})`,
    }),
  );
  const bar = kinds
    .filter(({ cost }) => cost)
    .map(({ share, color }) => element("i", { style: { flex: `${100 * share}`, color } }));
  const rows = kinds.map(({ label, cost, share, color }) =>
    fact(
      [element("i", { class: "key square", style: { color } }), label],
      amount(cost),
      `${(100 * share).toFixed(1)}%`,
    ),
  );
  const [carried, rejected] = [solution.routes, solution.rejected].map((parts) => total(parts, (part) => part.amount));
  rows.push(fact("Arcs opened", `${amount(open.size)} of ${amount(network.arcs.length)}`));
  if (solution.saturated_arcs?.length) rows.push(fact("Arcs that are full", amount(solution.saturated_arcs.length)));
  if (rejected) rows.push(fact("Demand carried", `${amount(carried)} of ${amount(carried + rejected)}`));
  if (solution.ties) rows.push(fact("If ties go the dearest way", amount(solution.ties.worst_case_objective)));
  return [element("div", { class: "shares" }, bar), element("dl", { class: "facts" }, rows)];
}
