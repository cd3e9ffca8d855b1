"""Bounding one node of the tree."""

import math
from collections.abc import Callable

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Floats
from netwright.cuts.propagation import propagate
from netwright.methods.lagrangian import presets
from netwright.methods.lagrangian.design_cuts import SLACK
from netwright.methods.lagrangian.dual import Dual, WarmStart
from netwright.methods.lagrangian.fixing import fix_by_connectivity, fix_by_probing, with_cardinality_cut
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.primal.designs import Designer
from netwright.methods.lagrangian.relaxations.flow_bounds import BoundedOracle
from netwright.methods.lagrangian.separation import Separation
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome, fix_by_reduced_cost


class Settings:
    """When a node gets more than its one climb."""

    nearly_pruned = 0.08  # this many branching gains short of its target, it gets a finer climb
    lost = 0.05  # within this many of its parent's bound, a bolder one
    own_bytes = 32 * 2**20  # of the first nodes' warm starts; later ones share an ancestor's, if the dual allows
    whole = 0.05  # a fractional design with every arc within this of 0 or 1 is tried as a design
    rounding_reach = 10.0  # others are rounded if the fixed costs in doubt are under this many gaps
    rounding_share = 0.07  # of the work, at most
    thresholds = 0.15, 0.5  # a rounding opens the arcs above a level drawn from this range
    probing_gap = 0.01  # within which probing is tried
    narrowing = 0.002  # the heuristic tree settles the arcs within this of 0 or 1, times the depth
    narrowing_depths = 10  # past which that margin stops growing


class NodeBounds:
    def __init__(
        self,
        context: Context,
        dual: Dual,
        designer: Designer,
        parameters: LagrangianParameters,
        separation: Separation,
        outlook: Callable[[], float],
    ) -> None:
        """A node that reaches the `outlook` is put back as it is, without branching."""
        self._outlook = outlook
        self._context = context
        self._dual = dual
        self._designer = designer
        self._separation = separation
        self._parameters = parameters
        self._fixed_cost = context.problem.arcs.fixed_cost
        self._began = dual.work
        self._rounding_work = 0.0
        self._saved_bytes = 0

    def solve(self, node: Node) -> Outcome:
        context = self._context
        dual = self._dual
        fixings = node.fixings
        if not self._propagate(fixings, node.state):
            return Outcome(math.inf)
        dual.load(node.state)
        dual.price_violated_cuts()
        expected = self._outlook()
        target = min(context.target, expected if expected > node.bound else math.inf)
        estimate = dual.climb(fixings, presets.NODE, target)
        bound = dual.certify(fixings)
        is_lost = bound < node.bound + Settings.lost * dual.branching_gain and node.depth > 0
        is_near = target - max(estimate, bound) < Settings.nearly_pruned * dual.branching_gain
        if bound < target and (is_lost or is_near):
            dual.price_violated_cuts()
            dual.climb(fixings, presets.AGAIN if is_lost else presets.CLOSING, target)
            bound = dual.certify(fixings)
        if bound >= context.target:
            return Outcome(bound)
        if bound >= target:
            state, size = self._save(node.state)
            return Outcome(bound, children=[node.child()], state=state, state_bytes=2 * size)
        self._separation.at_node(dual)
        level = dual.average.copy()
        state, size = self._save(node.state, bound < node.bound)
        state = self._fix(node, state, bound)
        return Outcome(self._look_for_design(fixings, level, bound), level, state=state, state_bytes=size)

    def probe(self, child: Node) -> Outcome:
        dual = self._dual
        dual.load(child.state)
        dual.climb(child.fixings, presets.PROBE, self._context.target)
        return Outcome(dual.certify(child.fixings))

    def _save(self, start: WarmStart, has_failed: bool = False) -> tuple[WarmStart, int]:
        """A warm start for the children of the node that began at `start`, and its size.

        If that start did not even lead back to the parent's bound, the whole subtree would fail from it too.
        """
        state = self._dual.save(start if self._saved_bytes > Settings.own_bytes and not has_failed else None)
        state = state._replace(local_rows=start.local_rows, flow_bounds=start.flow_bounds)
        size = state.size(start)
        self._saved_bytes += size
        return state, size

    def _propagate(self, fixings: Fixings, state: WarmStart) -> bool:
        pools = state.local_rows, self._dual.pool.rows
        if not all(propagate(rows, fixings, SLACK) for rows in pools if len(rows.lower)):
            return False
        return not self._parameters.connectivity_fixing or fix_by_connectivity(self._context, fixings)

    def _fix(self, node: Node, state: WarmStart, bound: float) -> WarmStart:
        """Fix what can be fixed, and return the children's warm start."""
        dual = self._dual
        parameters = self._parameters
        fixings = node.fixings
        room = self._context.cutoff - bound
        if parameters.reduced_cost_fixing:
            fix_by_reduced_cost(fixings, dual.reduced_cost, room)
        if parameters.cardinality_cuts:
            state = state._replace(local_rows=with_cardinality_cut(state.local_rows, fixings, dual.reduced_cost, room))
        if parameters.flow_bound_fixing and isinstance(dual.oracle, BoundedOracle):
            flow_bounds = dual.oracle.tightened(dual.volume.best, fixings, dual.reduced_cost, room)
            state = state._replace(flow_bounds=flow_bounds)
        if parameters.probing and room < Settings.probing_gap * bound:
            fix_by_probing(dual, fixings, state)
        if parameters.mode == "heuristic":
            level = state.average
            margin = Settings.narrowing * min(node.depth, Settings.narrowing_depths)
            np.copyto(fixings, level > 0.5, where=(fixings == FREE) & (np.minimum(level, 1 - level) < margin))
        return state

    def _look_for_design(self, fixings: Fixings, level: Floats, bound: float) -> float:
        """Route a leaf, or now and then a rounding of the fractional design. Returns the node's bound."""
        context = self._context
        dual = self._dual
        free = fixings == FREE
        if not free.any():
            paid = float(self._fixed_cost[fixings == OPEN].sum())
            return max(bound, paid + self._designer.route(fixings != CLOSED, paid).bound)
        doubt = np.minimum(level, 1 - level) * free
        may_round = self._rounding_work < Settings.rounding_share * (dual.work - self._began)
        if doubt.max() < Settings.whole:
            self._designer.consider(np.where(free, level > 0.5, fixings == OPEN))
        elif may_round and doubt @ self._fixed_cost < Settings.rounding_reach * (context.objective - bound):
            before = dual.work
            self._designer.consider(np.where(free, level > context.rng.uniform(*Settings.thresholds), fixings == OPEN))
            self._rounding_work += dual.work - before
        return bound
