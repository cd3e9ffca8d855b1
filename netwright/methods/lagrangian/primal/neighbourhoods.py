"""A walk among designs, from the incumbent. A step flips one arc, frees those around it, and dives.

The dual alone prices each design, so only a new best needs an LP. A step may lose a little, as in annealing.
"""

import math

import numpy as np

from netwright.core.arrays import FREE, OPEN, Fixings, Flags, Floats, flags_at
from netwright.methods.lagrangian import presets
from netwright.methods.lagrangian.dual import Dual, WarmStart
from netwright.methods.lagrangian.primal.designs import Designer


class Settings:
    """What a step frees, and what it may lose."""

    region = 0.1, 0.5  # the share of the nodes around the flipped arc is drawn from this range
    dear = 0.3  # a closed arc stays so if its reduced cost at the root is over this share of its fixed cost
    least_doubt = 0.02  # of an arc on which the design and the root's fractional design agree
    temperature = 0.2  # the mean loss that is allowed, in fixed costs of an open arc
    patience = 100  # steps without a new best, after which the walk returns to the incumbent


class Neighbourhoods:
    """One thread's. `fixings`, `root` and `reduced_cost` are the root's."""

    def __init__(self, dual: Dual, designer: Designer, fixings: Fixings, root: WarmStart, reduced_cost: Floats) -> None:
        self._context = dual.context
        self._problem = dual.context.problem
        self._dual = dual
        self._designer = designer
        self._fixings = fixings
        self._root = root
        self._is_cheap = reduced_cost < Settings.dear * self._problem.arcs.fixed_cost
        self._best = math.inf
        self._idle = 0

    def step(self) -> None:
        context = self._context
        dual = self._dual
        if context.objective < self._best or self._idle > Settings.patience:
            self._return_to_incumbent()
        self._idle += 1
        paid = self._problem.arcs.fixed_cost[self._is_open]
        mean_cost = paid.sum() / max(int(np.count_nonzero(paid)), 1)
        limit = self._cost + Settings.temperature * context.rng.exponential() * mean_cost
        dual.load(self._start)
        found = self._designer.dive(self._drawn_fixings(), limit)
        if found is None:
            return
        fixings = found.astype(np.int8)
        cost = max(dual.climb(fixings, presets.NODE, limit), dual.certify(fixings))
        if cost < context.objective:
            # If this is a new best, the next step returns to it. If not, the dual has underrated it.
            self._designer.consider(found)
        elif cost < limit:
            self._move_to(found, cost)

    def _return_to_incumbent(self) -> None:
        context = self._context
        assert context.incumbent is not None
        self._best = context.objective
        self._idle = 0
        is_open = np.where(self._fixings == FREE, context.incumbent.open_arcs(self._problem), self._fixings == OPEN)
        self._dual.load(self._root)
        self._dual.climb(is_open.astype(np.int8), presets.AGAIN, self._best)
        self._move_to(is_open, self._best)

    def _move_to(self, is_open: Flags, cost: float) -> None:
        self._is_open = is_open
        self._cost = cost
        self._start = self._dual.save()

    def _drawn_fixings(self) -> Fixings:
        """The more the design and the root disagree on an arc, the likelier it is to be flipped, or freed."""
        rng = self._context.rng
        is_open = self._is_open
        may_change = (self._fixings == FREE) & (is_open | self._is_cheap)
        doubt = (abs(is_open - self._root.average) + Settings.least_doubt) * may_change
        flipped = int(np.argmax(doubt / rng.exponential(size=len(doubt))))
        region = self._region(flipped)
        is_freed = region[self._problem.tail] | region[self._problem.head] | (rng.random(len(doubt)) < doubt)
        fixings = np.where(is_freed & may_change, FREE, is_open).astype(np.int8)
        fixings[flipped] = is_open[flipped] ^ may_change[flipped]
        return fixings

    def _region(self, arc: int) -> Flags:
        """A random set of nodes, grown from this arc along those in use."""
        problem = self._problem
        rng = self._context.rng
        region = flags_at(problem.node_count, np.array([problem.tail[arc], problem.head[arc]]))
        favour = (self._is_open + self._root.average) * rng.random(problem.arc_count)
        for _ in range(int(rng.uniform(*Settings.region) * problem.node_count) - 1):
            border = np.argmax(favour * (region[problem.tail] != region[problem.head]))
            region[problem.tail[border]] = region[problem.head[border]] = True
        return region
