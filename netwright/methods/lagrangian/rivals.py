"""The trees on exact LPs that race against the Lagrangian one.

Where capacities are tight the dual stalls a few tenths of a percent short, and nodes that it nearly prunes multiply.
There the path LP is small, since few arcs are fractional, and its flow cuts add much. Where one demand is more than
an arc holds, the arc model's flow covers add more.
"""

from functools import partial

from netwright.core.arrays import Fixings, Floats
from netwright.engine.parameters import EngineParameters
from netwright.engine.search import Engine
from netwright.methods.lagrangian.arc_flows.search import ArcSearch
from netwright.search.context import Context
from netwright.search.race import Entrant
from netwright.search.work import MILLISECOND, SECOND


class Settings:
    """Which LPs enter the race, and when. The ratio is of arcs in use to arcs paid for, at the root."""

    in_use = 0.02  # the level from which the fractional design counts as using an arc
    most_links = 15_000  # commodities × fractional arcs, a measure of the rows that the path LP needs
    most_ratio = 1.65  # above this it is left out
    favoured_ratio = 1.35  # below this it is favoured
    few_commodities = 25  # and with no more than these, whatever the ratio
    path_delay = 15 * MILLISECOND
    root_instalment = SECOND / 2
    lean_plunge = 0.02  # of a path LP that is after the bound alone
    late_links = 30_000  # up to here, an LP of a favoured ratio has a trial later
    late_delay = 3 * SECOND
    most_pairs = 20_000  # steps × commodities, for the arc model
    small_share = 0.25  # of the arcs, which must be too small for a mean demand
    arc_delay = 1.5 * SECOND
    arc_gap = 0.06  # its nodes are slow, so it enters only if the gap is still this wide


def rivals(context: Context, fixings: Fixings, level: Floats, exact: EngineParameters) -> list[Entrant]:
    """`fixings` and `level` are the root's. A path LP that is not favoured leaves the designs to the others."""
    problem = context.problem
    entrants = []
    count = problem.commodity_count
    is_used = level > Settings.in_use
    used_ratio = is_used.sum() / max(level.sum(), 1.0)
    links = count * (is_used & (level < 1 - Settings.in_use)).sum()
    is_favoured = bool(used_ratio <= Settings.favoured_ratio or count <= Settings.few_commodities)
    start = partial(
        Engine, context.child(threads=context.threads), parameters=exact, instalment=Settings.root_instalment
    )
    lean = partial(start, parameters=exact.for_bounds(), plunge=Settings.lean_plunge)
    if links <= Settings.most_links and is_favoured:
        entrants.append(Entrant("exact_lp", start, Settings.path_delay, is_favoured=True))
    elif links <= Settings.most_links and used_ratio <= Settings.most_ratio:
        entrants.append(Entrant("exact_lp", lean, Settings.path_delay))
    elif links <= Settings.late_links and is_favoured:
        entrants.append(Entrant("exact_lp", lean, Settings.late_delay))
    is_small = problem.arcs.capacity[problem.usable] < problem.commodities.demand.mean()
    fits = len(problem.graph.arc) * count <= Settings.most_pairs and not problem.is_widely_spread
    if fits and is_small.sum() > Settings.small_share * len(is_small):
        arcs = partial(ArcSearch, context.child(), fixings, exact.lp_engine)
        entrants.append(Entrant("arc_model", arcs, Settings.arc_delay, least_gap=Settings.arc_gap, trial_roots=1.0))
    return entrants
