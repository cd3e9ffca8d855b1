"""Take an engine's noise out of a design's amounts. The paths, and what is open, stay as they are."""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.core.design import Design, full_unit_costs
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.numerics.lp import solve_mip
from netwright.numerics.lp.builder import MipBuilder
from netwright.numerics.lp.interface import MipSettings
from netwright.search.balances import Balance, amounts_of, balances

# An engine misses a row by at most this share of it. A design that is further off is wrong, and is not mended.
_NOISE = 2e-6
# Mending may move an amount by this many times the worst miss.
_REACH = 1e3
# A search for whole amounts is made for at most this many fractional ones, and this many nodes.
_MOST_FRACTIONS = 200
_MOST_NODES = 50
_MOST_SECONDS = 0.3
# Significant digits that are tried in turn, for data that is not whole.
_DIGITS = (9, 12)
# A tidier design may cost more by this share, which is the noise that made the untidy one cheaper.
_COST_NOISE = 1e-9


class _Briefly:
    def remaining(self) -> float:
        return _MOST_SECONDS


def mended(problem: Problem, design: Design) -> Design | None:
    """For a design that misses some balance: one that misses none, if a slight change gives it."""
    amounts = amounts_of(design)
    rules = list(balances(problem, design))
    worst = 0.0
    for rule in rules:
        total = rule.totals(amounts)
        miss = rule.miss(total)
        if (miss > _NOISE * np.maximum(total, rule.lower)).any():
            return None
        worst = max(worst, miss.max(initial=0.0))
    if problem.routing != "split":
        return None
    reach = np.full(len(amounts), _REACH)
    moved = _shifted(
        problem, design, rules, amounts, -np.minimum(amounts / worst, reach), reach, unit=worst, whole=False
    )
    return None if moved is None else _with_amounts(problem, design, rules, moved)


def cleaned(problem: Problem, design: Design) -> Design:
    """For a design that holds: whole amounts if that costs no more, and else no digits that are only noise."""
    amounts = amounts_of(design)
    if problem.routing != "split" or np.array_equal(amounts, np.round(amounts)):
        return design
    rules = list(balances(problem, design))
    most = design.cost(problem) * (1 + _COST_NOISE)

    def accepted(tidy: Floats | None) -> Design | None:
        found = None if tidy is None else _with_amounts(problem, design, rules, tidy, exactly=True)
        return found if found is not None and found.cost(problem) <= most else None

    is_whole = abs(amounts - np.round(amounts)) <= _NOISE * np.minimum(1.0, problem.least_demand) + 1e-11 * amounts
    snapped = np.where(is_whole, np.round(amounts), amounts)
    found = None if is_whole.all() else accepted(_whole_amounts(problem, design, rules, snapped, ~is_whole))
    if found:
        return found
    for digits in _DIGITS:
        scale = 10.0 ** np.clip(digits - np.ceil(np.log10(max(amounts.max(), 1e-200))), 0, 200)
        found = accepted(np.where(is_whole, snapped, np.round(amounts * scale) / scale))
        if found:
            return found
    return accepted(snapped) or design


def _whole_amounts(
    problem: Problem, design: Design, rules: list[Balance], amounts: Floats, fractional: Flags
) -> Floats | None:
    """Round each fraction up or down, keeping every balance."""
    demands = np.concatenate([problem.commodities.demand, np.minimum(problem.supply, 0)])
    if fractional.sum() > _MOST_FRACTIONS or not np.array_equal(demands, np.round(demands)):
        return None
    prices = _prices(problem, design)[fractional]
    cost = float(prices @ amounts[fractional])
    if np.array_equal(prices, np.round(prices)) and abs(cost - round(cost)) > 1e-3:
        return None  # whole amounts would have a whole cost, and so another one
    most = fractional.astype(np.float64)
    return _shifted(problem, design, rules, np.floor(amounts), np.zeros_like(most), most, unit=1.0, whole=True)


def _prices(problem: Problem, design: Design) -> Floats:
    return np.concatenate([full_unit_costs(problem, design.paths), problem.commodities.rejection_cost])


def _shifted(
    problem: Problem,
    design: Design,
    rules: list[Balance],
    base: Floats,
    down: Floats,
    up: Floats,
    unit: float,
    whole: bool,
) -> Floats | None:
    """The cheapest `base + unit · shift` that keeps the balances. An engine's error is then small beside the shift."""
    prices = _prices(problem, design)
    model = MipBuilder()
    free = np.flatnonzero((up > down) & np.isfinite(prices))
    column = np.full(len(base), -1)
    column[free] = model.add_columns(len(free), prices[free] / (prices[free].max() or 1), down[free], up[free], whole)
    for rule in rules:
        moves = column[rule.entry] >= 0
        total = rule.totals(base)
        touched, row = np.unique(rule.row[moves], return_inverse=True)
        lower, upper = ((limit - total)[touched] / unit for limit in (rule.lower, rule.upper))
        # A circle, or a walk, can count in one sum twice.
        pairs, pair = np.unique(row * len(free) + column[rule.entry[moves]], return_inverse=True)
        rows = model.add_rows(len(touched), lower, upper)
        model.add_entries(rows[pairs // len(free)], pairs % len(free), sum_by(pair, np.ones(len(pair)), len(pairs)))
    shift = solve_mip("highs", model.build(), _Briefly(), MipSettings(node_limit=_MOST_NODES)).values
    if shift is None:
        return None
    amounts = base.copy()
    amounts[free] += unit * (np.round(shift) if whole else shift)
    return np.maximum(amounts, 0.0)


def _with_amounts(
    problem: Problem, design: Design, rules: list[Balance], amounts: Floats, exactly: bool = False
) -> Design | None:
    """None if they break a balance, or with `exactly`, if they miss one by more than before and than rounding."""
    before = amounts_of(design)
    for rule in rules:
        if not rule.holds(problem, amounts):
            return None
        if exactly:
            total = rule.totals(amounts)
            if (rule.miss(total) > np.maximum(rule.miss(rule.totals(before)), 1e-14 * total)).any():
                return None
    count = len(design.amount)
    used = np.flatnonzero(amounts[:count] > 0)
    return replace(design, paths=design.paths.take(used), amount=amounts[used], rejected=amounts[count:])
