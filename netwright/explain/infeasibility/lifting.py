"""A layered network with only some of its plans and rules, and what a compact model can then say of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.layers import Layered
from netwright.core.staged import StagedDesign
from netwright.methods.compact.staged import fails_in_fractions, solve_scaled, whole_model
from netwright.model.features import STAGED
from netwright.numerics.lp.interface import Limit, MipSettings, Status
from netwright.presolve.layers.staging import Staging

# A shortfall under this share of the least demand is an engine's noise.
_NOISE = 1e-5


def _changed(layered: Layered, group: str, **fields: Any) -> Layered:
    return replace(layered, **{group: getattr(layered, group)._replace(**fields)})


def _lifted(layered: Layered, group: str, field: str, is_lifted: Flags, value: float = np.inf) -> Layered:
    return _changed(layered, group, **{field: np.where(is_lifted, value, getattr(getattr(layered, group), field))})


def _finite(by_plan: Floats) -> Any:
    return np.isfinite(by_plan).any(axis=(0, 1))


def _capacities(layered: Layered) -> Flags:
    is_bounded = _finite(layered.parts.capacity)
    is_bounded[layered.sizes.part] = is_bounded[layered.base.products.capped_node] = True
    counts = np.append(layered.module_choices, layered.total_choices)
    is_bounded[layered.choices.part[counts[_finite(layered.choices.most[None, :, counts])]]] = True
    return is_bounded


def _lift_capacities(layered: Layered, is_lifted: Flags) -> Layered:
    products = layered.base.products
    products = products._replace(capacity=np.where(is_lifted[products.capped_node], np.inf, products.capacity))
    is_count = np.arange(len(layered.choices.part)) >= layered.part_count + len(layered.sizes.part)
    layered = _lifted(layered, "choices", "most", is_count & is_lifted[layered.choices.part])
    layered = _lifted(layered, "sizes", "capacity", is_lifted[layered.sizes.part])
    return _lifted(replace(layered, base=replace(layered.base, products=products)), "parts", "capacity", is_lifted)


def _minimums(layered: Layered) -> Flags:
    return layered.parts.min_flow + np.bincount(layered.sizes.part, layered.sizes.min_flow, layered.part_count) > 0


def _lift_minimums(layered: Layered, is_lifted: Flags) -> Layered:
    layered = _lifted(layered, "sizes", "min_flow", is_lifted[layered.sizes.part], 0.0)
    return _lifted(layered, "parts", "min_flow", is_lifted, 0.0)


def _lift_bounds(layered: Layered, is_lifted: Flags) -> Layered:
    lower, upper = np.split(is_lifted, 2)
    return _lifted(_lifted(layered, "rules", "lower", lower, -np.inf), "rules", "upper", upper)


class Kind(NamedTuple):
    """A kind of rule: which of its owners have one, and the network without those that are marked."""

    owners: Callable[[Layered], Flags]
    lift: Callable[[Layered, Flags], Layered]


# From the most basic. The owners of bounds are every rule's lower one, and then every rule's upper one.
KINDS = {
    "sources": Kind(
        owners=lambda layered: _finite(layered.supplies.capacity),
        lift=lambda layered, is_lifted: _lifted(layered, "supplies", "capacity", is_lifted),
    ),
    "capacities": Kind(_capacities, _lift_capacities),
    "storage": Kind(
        owners=lambda layered: (layered.nodes.storage_capacity > 0) & np.isfinite(layered.nodes.storage_capacity),
        lift=lambda layered, is_lifted: _lifted(layered, "nodes", "storage_capacity", is_lifted),
    ),
    "minimums": Kind(_minimums, _lift_minimums),
    "single_source": Kind(
        owners=lambda layered: layered.nodes.single_source,
        lift=lambda layered, is_lifted: _lifted(layered, "nodes", "single_source", is_lifted, False),
    ),
    "bounds": Kind(lambda layered: np.append(_finite(layered.rules.lower), _finite(layered.rules.upper)), _lift_bounds),
}


def keeping(layered: Layered, kept: Mapping[str, list[int]]) -> Layered:
    """Of each kind that is named, only these owners keep their rule."""
    for name, owners in kept.items():
        is_lifted = KINDS[name].owners(layered).copy()
        is_lifted[owners] = False
        layered = KINDS[name].lift(layered, is_lifted)
    return layered


def without_recipes(layered: Layered) -> Layered:
    fields = ("recipe_source", "recipe_product", "recipe_amount")
    return _changed(layered, "supplies", **{field: getattr(layered.supplies, field)[:0] for field in fields})


def _of_cases(layered: Layered, cases: list[int]) -> Layered:
    layered = replace(layered, probability=np.ones(len(cases)), price_factor=np.zeros((1, 1, 1)))
    for group in ("parts", "nodes", "choices", "demands", "supplies", "rules"):
        arrays = getattr(layered, group)._asdict()
        arrays = {name: array[cases] if array.ndim == 3 and len(array) > 1 else array for name, array in arrays.items()}
        costs = [name for name in arrays if name.endswith(("cost", "price")) and name != "rejection_cost"]
        layered = _changed(layered, group, **arrays | {name: np.zeros_like(arrays[name]) for name in costs})
    return layered


def of_plans(layered: Layered, cases: list[int], periods: list[int]) -> Layered:
    """A relaxation at no cost. The other periods have a weight of 0 and no bounds."""
    layered = _of_cases(layered, cases)
    is_kept = np.isin(np.arange(len(layered.weight)), periods)
    is_lifted = ~is_kept[None, :, None]
    layered = _lifted(_lifted(layered, "rules", "lower", is_lifted, -np.inf), "rules", "upper", is_lifted)
    layered = _lifted(layered, "parts", "works", is_lifted & (layered.span == 1), False)
    # Their demand is of no use to the rest, unless stock that is made for it could help to meet a rule.
    may_help = layered.span > 1 and bool(_minimums(layered).any() or len(layered.rules.flow_rule))
    return replace(_lifted(layered, "demands", "amount", is_lifted & (not may_help), 0.0), weight=is_kept.astype(float))


@dataclass(frozen=True)
class Shortfall:
    amount: float  # a lower bound, and inf if not even serving nobody keeps the rules
    short: Ints  # the demands that one best attempt leaves short


def _elastic(layered: Layered) -> Staging:
    """Whatever must be served costs 1 a unit to turn away, in the periods that have a weight. All else is free."""
    return Staging(_changed(layered, "demands", rejection_cost=1.0 * np.isinf(layered.demands.rejection_cost)), STAGED)


def has_design(layered: Layered, limit: Limit, is_quick: bool = False) -> bool | None:
    """For a network of `of_plans`, as are the next two. None if time runs out, or a quick look does not tell."""
    if limit.remaining() <= 0:
        return None
    mip = whole_model(_elastic(layered).problem, strong=False)
    mip = replace(mip, cost=0 * mip.cost, upper=mip.upper * (mip.cost == 0))
    if fails_in_fractions("highs", mip, limit):
        return False
    if is_quick:
        return None
    result = solve_scaled("highs", mip, limit, MipSettings(), typical=0.0)
    return False if result.status is Status.INFEASIBLE else result.values is not None or None


def least_unserved(layered: Layered, limit: Limit) -> Shortfall:
    staging = _elastic(layered)
    problem = staging.problem
    result = solve_scaled("highs", whole_model(problem, strong=False), limit, MipSettings(), problem.least_demand)
    if result.values is None:
        return Shortfall(max(result.bound, 0.0), np.empty(0, np.int64))
    decisions, values = np.split(result.values, [len(problem.least)])
    values = staging.block_values(StagedDesign(decisions, values.reshape(problem.block_count, -1)))
    unserved = values[:, staging.model.rejected] * staging.model.rejected_amount
    unserved = layered.weight @ unserved.reshape(len(layered.probability), len(layered.weight), -1).sum(axis=0)
    is_short = np.isinf(layered.demands.rejection_cost) & (unserved > _NOISE * problem.least_demand)
    return Shortfall(max(result.bound, 0.0), np.flatnonzero(is_short))


def nearest(layered: Layered, rule: int, sign: int, limit: Limit) -> float | None:
    """The least that a rule can add up to in the one plan that has a weight, or with a `sign` of -1 the most."""
    rules = layered.rules
    is_own = np.arange(len(rules.price)) == rule
    # The bound is turned round, and not lifted, since it tells the model how many modules could be needed.
    lower, upper = (rules.upper, np.inf) if sign > 0 else (-np.inf, rules.lower)
    lower = np.where(is_own & np.isfinite(lower), lower, np.where(is_own, -np.inf, rules.lower))
    upper = np.where(is_own & np.isfinite(upper), upper, np.where(is_own, np.inf, rules.upper))
    layered = _changed(layered, "rules", lower=lower, upper=upper, price=1.0 * sign * is_own)
    is_required = np.isinf(layered.demands.rejection_cost)
    layered = _changed(layered, "demands", rejection_cost=np.where(is_required, np.inf, 0.0))
    mip = whole_model(Staging(layered, STAGED).problem, strong=False)
    result = solve_scaled("highs", mip, limit, MipSettings(gap=1e-6), typical=abs(mip.cost).max(initial=0.0))
    if result.status is not Status.OPTIMAL or result.values is None:
        return None
    return sign * float(mip.cost @ result.values) + 0.0  # and not -0.0
