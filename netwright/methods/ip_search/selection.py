"""The three ways to choose arcs, and the six to choose commodities, for a neighbourhood's MIP.

Each returns flags for about `size` arcs beyond the design's own, or for `size` commodities.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import WHOLE, Flags, Floats, Ints, flags_at
from netwright.core.design import Design
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.methods.ip_search.hints import Hints


class Settings:
    """The schemes."""

    greed = 1.5  # in a ranked draw, chances fall with this power of the rank
    underused = 0.7  # an open arc with less than this share of its capacity in use
    paths_an_arc = 4  # the most paths that are looked at, for each new arc that is wanted


@dataclass(frozen=True)
class Situation:
    problem: Problem
    design: Design
    hints: Hints
    rng: np.random.Generator

    def ranked_draw(self, scores: Floats | Ints) -> Ints:
        """A random order, in which chances fall with the rank of the score; ties are broken at random."""
        order = np.lexsort((self.rng.random(len(scores)), -scores))
        rank = 2.0 + np.arange(len(order))
        return order[np.argsort(self.rng.exponential(size=len(order)) * rank**Settings.greed)]

    def hops(self) -> tuple[Ints, Ints]:
        """The commodity and the arc of each step of the design."""
        paths = self.design.paths
        return paths.step_commodity(), self.problem.graph.arc[paths.steps]


def frequent_paths(now: Situation, size: int) -> Flags:
    """Arc scheme 1: paths that neighbourhoods have often returned."""
    return _arcs_of(now, size, now.hints.seen, now.hints.support)


def lp_paths(now: Situation, size: int) -> Flags:
    """Arc scheme 2: paths with a large share in the path LP."""
    return _arcs_of(now, size, now.hints.support)


def priced_paths(now: Situation, size: int) -> Flags:
    """Arc scheme 3: the latest paths from pricing, and then scheme 2."""
    priced = now.hints.priced
    return _arcs_of(now, size, (priced, np.arange(len(priced.commodity))), now.hints.support)


def dear_arcs(now: Situation, size: int) -> Flags:
    """Commodity scheme 1: the users of the open arcs with the highest reduced costs."""
    commodity, arc = now.hops()
    used = np.unique(arc)
    rank = np.zeros(now.problem.arc_count)
    rank[used[now.ranked_draw(now.hints.reduced_cost[used])]] = np.arange(len(used))
    return _first_commodities(now, size, commodity, rank[arc])


def slack_node(now: Situation, size: int) -> Flags:
    """Commodity scheme 2: those through a node with many underused arcs, and then through its neighbours."""
    problem = now.problem
    load = now.design.load(now.problem)
    full = np.minimum(problem.arcs.capacity, load.max(initial=0))
    underused = np.flatnonzero((load > 0) & (load < Settings.underused * full))
    ends = np.concatenate([problem.graph.tail[underused], problem.graph.head[underused]])
    return _around(now, size, int(now.ranked_draw(np.bincount(ends, minlength=problem.node_count))[0]))


def nearby(now: Situation, size: int) -> Flags:
    """Commodity scheme 3: those met first by a breadth-first search from a random node of the design."""
    nodes = np.concatenate([now.problem.commodities.origin, now.problem.graph.head[now.design.paths.steps]])
    return _around(now, size, int(now.rng.choice(nodes)))


def many_paths(now: Situation, size: int) -> Flags:
    """Commodity scheme 4: those with many known paths."""
    return _best_scored(now, size, now.hints.path_counts())


def few_paths(now: Situation, size: int) -> Flags:
    """Commodity scheme 5: those with few."""
    return _best_scored(now, size, -now.hints.path_counts())


def split_in_lp(now: Situation, size: int) -> Flags:
    """Commodity scheme 6: those that the path LP spreads over many paths."""
    paths, share = now.hints.support
    fractional = paths.commodity[(share > WHOLE) & (share < 1 - WHOLE)]
    return _best_scored(now, size, np.bincount(fractional, minlength=now.problem.commodity_count))


Scheme = Callable[[Situation, int], Flags]
ARC_SCHEMES: dict[str, Scheme] = {scheme.__name__: scheme for scheme in (frequent_paths, lp_paths, priced_paths)}
COMMODITY_SCHEMES: dict[str, Scheme] = {
    scheme.__name__: scheme for scheme in (dear_arcs, slack_node, nearby, many_paths, few_paths, split_in_lp)
}


def _arcs_of(now: Situation, size: int, *sources: tuple[Paths, Floats | Ints]) -> Flags:
    """The new arcs of whole paths, from one source after another. What they fall short by is made up arc by arc."""
    problem = now.problem
    is_open = now.design.open_arcs(problem)
    chosen = np.zeros(problem.arc_count, np.bool_)
    for paths, scores in sources:
        novel = np.flatnonzero(~paths.within(problem.graph, is_open))
        for path in novel[now.ranked_draw(scores[novel])][: Settings.paths_an_arc * size].tolist():
            chosen[problem.graph.arc[paths.steps_of(path)]] = True
            chosen &= ~is_open
            if chosen.sum() >= size:
                return chosen
    others = np.flatnonzero(problem.usable & ~is_open & ~chosen)
    chosen[others[now.ranked_draw(-now.hints.reduced_cost[others])][: size - chosen.sum()]] = True
    return chosen


def _around(now: Situation, size: int, root: int) -> Flags:
    graph = now.problem.graph
    commodity, arc = now.hops()
    used = np.unique(arc)
    tail = graph.tail[used]
    head = graph.head[used]
    depth = np.full(now.problem.node_count, np.inf)
    depth[root] = 0
    for reach in range(size):
        border = (depth[tail] <= reach) != (depth[head] <= reach)
        if not border.any():
            break
        for end in (tail[border], head[border]):
            depth[end] = np.minimum(depth[end], reach + 1)
    # Whole arcs at a time, since an arc closes only when all its users leave.
    rank = np.zeros(now.problem.arc_count)
    rank[used] = np.minimum(depth[tail], depth[head]) + now.rng.random(len(used))
    return _first_commodities(now, size, commodity, rank[arc])


def _first_commodities(now: Situation, size: int, commodity: Ints, rank: Floats) -> Flags:
    """Those whose least `rank` is least. One that is wholly rejected takes a rank at random."""
    least = np.full(now.problem.commodity_count, np.inf)
    np.minimum.at(least, commodity, rank)
    if len(rank):
        rejected = np.bincount(commodity, minlength=len(least)) == 0
        least[rejected] = now.rng.choice(rank, rejected.sum())
    return flags_at(len(least), np.lexsort((now.rng.random(len(least)), least))[:size])


def _best_scored(now: Situation, size: int, scores: Ints) -> Flags:
    return flags_at(len(scores), now.ranked_draw(scores)[:size])
