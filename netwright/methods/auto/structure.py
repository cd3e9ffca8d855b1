"""What about a problem cannot matter, and which method suits the rest."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netwright.core.arrays import FREE
from netwright.core.problem import Problem
from netwright.methods.catalog import ALGORITHMS
from netwright.methods.sites.form import NotTiered, tiers_of
from netwright.methods.sites.tiers import Tiers
from netwright.model.features import REWRITABLE, Feature
from netwright.presolve.idle_rules import splittable, untimed
from netwright.presolve.one_flow import is_one_flow
from netwright.presolve.parallel_arcs import parallel_as_modules, parallel_groups
from netwright.presolve.plain_arcs import as_plain
from netwright.presolve.relaxations import with_divisible_modules
from netwright.presolve.step import Step

if TYPE_CHECKING:
    from netwright.methods.sites.form.one_way import OneWay

# Past this many arcs × commodities the path LP's root alone takes most of a minute.
_MOST_PRICED_PAIRS = 600_000
# Up to here a root takes a moment, on the path model.
_FEW_PAIRS = 20_000
_TINY_PAIRS = 2500
# A smaller network takes `mip` a moment, and spares a new user the wait for the site search to compile.
_FEWEST_TIERED_ARCS = 200
_LANES_A_DECISION = 3


def _as_plain_arcs(problem: Problem) -> Step | None:
    """Where most arcs have a fixed cost, the papers' methods are at home, and a few more arcs do not trouble them."""
    is_network = 2 * np.count_nonzero(problem.arcs.fixed_cost) > problem.arc_count
    suits = is_network and REWRITABLE.takes(problem.features) and Feature.MODULES not in problem.features
    return as_plain(problem) if suits and not problem.is_plain else None


def _as_modules(problem: Problem) -> Step | None:
    """Where there are modules already, or most arcs with a fixed cost have a twin, whose symmetry slows any tree."""
    leader, is_priced = parallel_groups(problem), problem.arcs.fixed_cost > 0
    has_twin = is_priced & (np.bincount(leader, is_priced, len(leader))[leader] > 1)
    suits = Feature.MODULES in problem.features or 2 * has_twin.sum() > is_priced.sum()
    return parallel_as_modules(problem) if suits and has_twin.any() else None


# Each gives a problem with the same optimum, or None. They are tried in this order.
SIMPLIFICATIONS: dict[str, Callable[[Problem], Step | None]] = {
    "no transit limit can bind": untimed,
    "parallel arcs are modules in disguise": _as_modules,
    "most of the cost is on arcs, so sites and sources become arcs too": _as_plain_arcs,
    "no capacity can bind, so splitting gains nothing": splittable,
}


class TieredForm(NamedTuple):
    """`problem` is the one given, or a relaxation that begins with the same nodes and arcs."""

    problem: Problem
    tiers: Tiers
    one_way: "OneWay | None" = None


def tiered_form(problem: Problem) -> TieredForm | None:
    """The problem as tiers of sites. Failing that, with divisible modules, and failing that, with no cycles."""
    if Feature.RETURNING in problem.features or not _is_mostly_free_lanes(problem):
        return None
    relaxed = with_divisible_modules(problem) if Feature.MODULES in problem.features else problem
    if tiers := tiers_to_search(relaxed):
        return TieredForm(relaxed, tiers)
    if not problem.has_sites or _LANES_A_DECISION * problem.modules.on_arc.sum() > problem.arc_count:
        return None
    from netwright.methods.sites.form.one_way import one_way_relaxation  # it needs SciPy

    one_way = one_way_relaxation(relaxed)
    tiers = tiers_to_search(one_way.problem) if one_way else None
    return TieredForm(one_way.problem, tiers, one_way) if one_way and tiers else None


def _is_mostly_free_lanes(problem: Problem) -> bool:
    decided_arcs = np.count_nonzero((problem.arcs.fixed_cost > 0) & (problem.status == FREE))
    if problem.arc_count < _FEWEST_TIERED_ARCS or _LANES_A_DECISION * decided_arcs > problem.arc_count:
        return False
    return not (problem.is_widely_spread and problem.arc_count * max(problem.commodity_count, 1) <= _FEW_PAIRS)


def tiers_to_search(problem: Problem) -> Tiers | None:
    """The problem as tiers of sites, whether those are nodes or arcs, if that is the form in which to search it."""
    try:
        tiers = tiers_of(problem)
    except NotTiered:
        return None
    # With a rule on most lanes, the network is no longer one of sites.
    return tiers if _LANES_A_DECISION * len(tiers.switches.element) <= max(problem.arc_count, 1) else None


class Choice(NamedTuple):
    algorithm: str
    reason: str
    pairing: str | None = None  # the module here that runs it together with another


def engine_takes(problem: Problem) -> bool:
    return ALGORITHMS["modules"].native.takes(problem.features)


def choose(problem: Problem, form: TieredForm | None = None) -> Choice:
    if form is not None:
        eased = ["divisible modules"] * (Feature.MODULES in problem.features) + ["no cycles"] * bool(form.one_way)
        if eased:
            return Choice(
                "sites", f"the decisions are few beside the free lanes, and with {' and '.join(eased)} it takes them"
            )
        return Choice("sites", "goods flow one way, and the decisions are few beside the free lanes")
    pairs = problem.arc_count * problem.commodity_count
    size = pairs + problem.arc_count * np.count_nonzero(problem.supply < 0)
    if problem.is_widely_spread and size <= _FEW_PAIRS and problem.routing != "shortest_path":
        return Choice("mip", "some demands are a millionth of the total, so each design must be judged exactly")
    if Feature.MODULES in problem.features and engine_takes(problem):
        return Choice("modules", "capacity is bought in whole modules")
    if not problem.is_plain and problem.arc_count >= _FEWEST_TIERED_ARCS and engine_takes(problem):
        return Choice("modules", "it takes sites, products, minimums and limits on any network")
    if not problem.is_plain:
        return Choice("mip", "it takes sites, products, modules, minimums and limits in any mix")
    if problem.has_supplies:
        return Choice("dicut", "the demand is given as node supplies")
    if problem.routing == "shortest_path":
        return Choice("cutting_plane", "carriers take shortest paths")
    if problem.routing == "single_path":
        reason = "each commodity must fit on one path"
        if pairs <= _FEW_PAIRS:
            return Choice(
                "ip_search", f"{reason}; the network is small, so branch_and_price tries first", "price_first"
            )
        return Choice("ip_search", reason)
    if problem.has_transit_limits:
        if pairs > _MOST_PRICED_PAIRS:
            return Choice("ip_search", "the network is large and has transit limits")
        return Choice("branch_and_price", "paths must meet transit limits")
    if is_one_flow(problem) and not problem.has_capacities:
        return Choice("dicut", "the commodities share one end and no capacity can bind, which makes them one flow")
    reason = "commodities may split over any paths"
    if pairs <= _TINY_PAIRS:
        return Choice("branch_and_price", f"{reason}, and the network is so small that an exact LP is quickest")
    return Choice("lagrangian", reason)
