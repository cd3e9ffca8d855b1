"""Boxes as nodes of the tree. It sees each decision's fraction, and so branches on counts as on what is 0 or 1."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Floats
from netwright.core.staged import Staged
from netwright.engine.staged.boxes import Bound, Bounder, Box, Effort, above_noise, fractions
from netwright.engine.staged.designs import Designer
from netwright.search.context import StagedContext
from netwright.search.relaxation import Node, Outcome


class State(NamedTuple):
    """What a node leaves its children. A decision that is CLOSED or OPEN in a child is below or above its point."""

    box: Box
    bound: Bound


def root_node(box: Box, start: Bound) -> Node:
    return Node(np.full(len(box.lower), FREE, np.int8), state=State(box, start._replace(point=box.lower)))


def box_of(node: Node, state: State) -> Box:
    assert state.bound.point is not None
    below = np.floor(state.bound.point)
    lower = np.where(node.fixings == OPEN, np.maximum(below + 1, state.box.lower), state.box.lower)
    return Box(lower, np.where(node.fixings == CLOSED, np.minimum(below, state.box.upper), state.box.upper))


def stakes(problem: Staged) -> Floats:
    """What a branch on each decision puts at stake, for want of a record.

    A part that is closed in a period is likely closed before it too, and one that is open stays open.
    """
    chains = problem.chains
    cost = np.append(problem.design.cost[0], 0.0)
    periods = np.arange(len(chains.opening))[:, None] * chains.width
    has_switch = chains.switch >= 0
    switch = (periods + chains.switch)[:, has_switch]
    smallest = np.where(chains.size_count > 0, periods + chains.first_size, -1)[:, has_switch]
    opening = cost[chains.opening[:, has_switch]]
    own = cost[switch] + cost[smallest]
    linked = np.sqrt((own.cumsum(axis=0) + opening) * (own[::-1].cumsum(axis=0)[::-1] + opening))
    cost[switch] = np.where(opening > 0, linked, own)
    return cost[:-1]


class BoxRelaxation:
    def __init__(self, context: StagedContext, bounder: Bounder, designer: Designer | None = None) -> None:
        """With a `designer` it is out for a proof. With none, it takes less care."""
        self._context = context
        self._bounder = bounder
        self._designer = designer
        self._effort = Effort.NODE if designer else Effort.DIVE
        self._last: State | None = None

    def solve(self, node: Node) -> Outcome:
        context = self._context
        is_whole = self._context.problem.design.is_whole
        box = box_of(node, node.state)
        node.fixings[:] = FREE
        node.state = node.state._replace(box=box)
        while True:
            bound = self._bounder.bound(context, box, node.state.bound.warm, self._effort)
            bound = bound._replace(value=above_noise(context.problem, bound.value))
            if bound.point is None:
                return Outcome(self._settled(box, bound.value))
            box = bound.narrowed(box, context.cutoff, is_whole)
            if not box.is_fixed(is_whole):
                break
        # A relaxation may be whole where it has proved nothing, and there the tree must still be able to branch.
        inside = 1e-4 * (box.lower < box.upper)
        point = bound.point.clip(box.lower + inside, box.upper - inside)
        point = np.where(fractions(point, is_whole) > 0, point, point.round() + inside)
        self._last = State(box, bound._replace(point=point, reduced_cost=None))
        size = 24 * len(point) + self._bounder.warm_bytes
        return Outcome(bound.value, fractions(point, is_whole), state=self._last, state_bytes=size)

    def _settled(self, box: Box, bound: float) -> float:
        """Once the design is fixed, what is left of the gap lies in the blocks' whole numbers."""
        context = self._context
        problem = self._context.problem
        is_open = bound < context.target and not context.should_stop()
        if self._designer and is_open and problem.blocks.is_whole.any() and box.is_fixed(problem.design.is_whole):
            return max(bound, self._designer.whole_bound(context, box))
        return bound

    def probe(self, child: Node) -> Outcome:
        assert self._last is not None
        bound = self._bounder.bound(self._context, box_of(child, self._last), self._last.bound.warm, Effort.PROBE)
        return Outcome(above_noise(self._context.problem, bound.value))
