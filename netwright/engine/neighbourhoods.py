"""Designs from the LP: dives, and small trees in which most counts are held at a good design's."""

from dataclasses import dataclass, replace

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.core.design import Design
from netwright.engine.heuristics.purchase import columns_of_design
from netwright.engine.heuristics.rerouting import routes_of
from netwright.engine.relaxation import PathRelaxation, State
from netwright.methods.compact.path_list import over_paths
from netwright.numerics.lp import solve_mip
from netwright.numerics.lp.interface import MipSettings
from netwright.search.branching import ArcBranching
from netwright.search.tree import Tree


class Settings:
    """Dives, and the size of the trees."""

    dive_noise = 0.3  # added to the fractions among which a dive chooses
    near_whole = 0.9  # fractions above this are all rounded up at once
    dive_share = 0.15  # on plain arcs, so are this share of the fractions
    dive_every = 6  # turns
    first_nodes = 60  # in a tree
    more_nodes = 1.01  # times as many after each that finds nothing
    resize = 1.15  # by which a neighbourhood grows after a tree that ends, and shrinks after one that does not
    plunge = 0.8
    mip_nodes = 200  # for price and branch
    polished_within = 0.01  # of the incumbent's cost, for another design to be searched around


@dataclass
class _Kind:
    name: str
    size: float = 0.3  # the share of the arcs that are set free


def price_and_branch(relaxation: PathRelaxation) -> None:
    """Hand the columns found so far to a MIP engine. It lacks the others, so it gives designs and no bound."""
    context, paths = relaxation.context, relaxation.formulation.paths.paths
    model = over_paths(context.problem, paths.take(np.flatnonzero(np.diff(paths.start))), strong=True, exact=False)
    settings = MipSettings(context.gap, int(context.rng.integers(2**30)), node_limit=Settings.mip_nodes)
    mip = replace(model.mip, cost=model.mip.cost / relaxation.formulation.scale)
    values = solve_mip(relaxation.parameters.lp_engine, mip, context, settings).values
    if values is not None:
        context.offer(model.decode(values))


class Neighbourhoods:
    """One thread uses it. Each method returns its work."""

    def __init__(self, relaxation: PathRelaxation, branching: ArcBranching) -> None:
        self._relaxation, self._branching, self._context = relaxation, branching, relaxation.context
        self._formulation, self._turns, self._nodes = relaxation.formulation, 0, float(Settings.first_nodes)
        self._kinds = [_Kind("disagreeing"), _Kind("region")]

    def turn(self, root: State, promising: State) -> float:
        began, incumbent = self._relaxation.work, self._context.incumbent
        if incumbent is None or self._turns % Settings.dive_every == 0:
            self._dive(promising)
        else:
            kind = self._kinds[self._turns % len(self._kinds)]
            self._search_around(root, promising, incumbent, kind)
        self._turns += 1
        return self._relaxation.work - began

    def polish(self, root: State, design: Design) -> float:
        """Route the design by the LP, which may also sell some of its modules."""
        began, problem = self._relaxation.work, self._formulation.problem
        if (
            problem.routing == "split"
            and design.cost(problem) < (1 + Settings.polished_within) * self._context.objective
        ):
            columns = columns_of_design(problem, self._formulation.sizes, design)
            self._search(root, design, np.maximum(columns - 1, 0), columns, 10)
        return self._relaxation.work - began

    def _dive(self, start: State) -> None:
        """Round up the counts that are nearly whole, or else the nearest, until none is left or the LP is too dear."""
        relaxation, context, formulation = self._relaxation, self._context, self._formulation
        node, noise = relaxation.node(start, 0.0), context.rng.random() * Settings.dive_noise
        retreat = None
        while not context.should_stop():
            outcome = relaxation.solve(node)
            if outcome.values is not None:
                node.state, fractions = outcome.state, outcome.values[: formulation.column_count]
                fractions = fractions * (fractions < 1 - 1e-6)
                score = fractions + noise * context.rng.random(len(fractions)) + 2 * formulation.is_major
                chosen = int(np.argmax((fractions > 1e-6) * score))
                retreat, node = node.child(chosen, 0), node.child(chosen, 1)
                is_raised = fractions > Settings.near_whole
                if formulation.problem.is_plain:
                    is_raised[np.argsort(-fractions)[: int(Settings.dive_share * (fractions > 1e-6).sum())]] = True
                node.fixings[: len(fractions)][is_raised & (formulation.is_major >= formulation.is_major[chosen])] = 1
            elif outcome.children:
                retreat, node = outcome.children[1], outcome.children[0]
                node.state = retreat.state = outcome.state
            elif retreat is not None:
                node, retreat = retreat, None
            else:
                return

    def _search_around(self, root: State, promising: State, design: Design, kind: _Kind) -> None:
        formulation, rng, before = self._formulation, self._context.rng, self._context.objective
        columns = columns_of_design(formulation.problem, formulation.sizes, design)
        levels, arc = promising.levels[: len(columns)], formulation.column_arc
        wanted = np.bincount(arc, columns + levels, formulation.problem.arc_count) > 1e-3
        if kind.name == "region":
            rank = self._distances(wanted)
        else:
            rank = -np.bincount(arc, abs(columns - levels), len(wanted)) - 0.5 * rng.random(len(wanted))
        limit = np.quantile(rank[wanted], kind.size) if wanted.any() else np.inf
        is_free = (rank <= limit)[arc]
        lower, upper = np.where(is_free, 0.0, columns), np.where(is_free, formulation.upper, columns)
        if self._search(root, design, lower, upper, self._nodes):
            kind.size = min(kind.size * Settings.resize, 1.0)
        else:
            kind.size /= Settings.resize
        if self._context.objective >= before:
            self._nodes *= Settings.more_nodes

    def _distances(self, wanted: Flags) -> Floats:
        """Of each arc from a random node, by random lengths over the wanted arcs."""
        graph, rng, count = self._formulation.problem.graph, self._context.rng, len(wanted)
        tail, head, distance = graph.tail[:count], graph.head[:count], np.full(len(graph.out_start) - 1, 1e3)
        arcs = np.flatnonzero(wanted)
        distance[rng.choice(np.append(tail[arcs], head[arcs])) if len(arcs) else 0] = 0.0
        length = rng.uniform(0.3, 1.7, len(arcs))
        for _ in range(8):
            np.minimum.at(distance, head[arcs], distance[tail[arcs]] + length)
            np.minimum.at(distance, tail[arcs], distance[head[arcs]] + length)
        return distance[tail] + distance[head] + rng.random(count)

    def _search(self, root: State, design: Design, lower: Floats, upper: Floats, nodes: float) -> bool:
        """Search the designs whose columns are within these bounds, and say whether that was finished."""
        relaxation, context = self._relaxation, self._context
        inner = context.child(restricted=context.problem)
        basis = relaxation.master.basis_of(routes_of(design))
        start = State(basis, lower, upper, root.levels)
        tree = Tree(inner, relaxation.node(start, 0.0), self._branching.without_probes(), plunge=Settings.plunge)
        tree.work(relaxation, nodes)
        return tree.is_exhausted or inner.is_closed
