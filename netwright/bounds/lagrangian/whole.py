"""A bound for single paths, from where the root of the split problem ended."""

from netwright.bounds.lagrangian import presets
from netwright.bounds.lagrangian.dual import Dual, WarmStart
from netwright.bounds.lagrangian.relaxations.knapsacks import KnapsackOracle
from netwright.bounds.lagrangian.relaxations.whole_knapsacks import WholeKnapsackOracle
from netwright.core.arrays import Fixings
from netwright.lp.cut_pool import CutPool
from netwright.search.context import Context


class WholeClimbs:
    """Each climb is longer and finer than the last."""

    def __init__(self, context: Context, split: Dual, root: WarmStart, fixings: Fixings) -> None:
        """The cuts of `split` must hold for every design, whatever it costs."""
        assert isinstance(split.oracle, KnapsackOracle)
        self._context, self._fixings, self._left = context, fixings, list(presets.WHOLE)
        pool = CutPool()
        pool.add(split.pool.rows)
        self.dual = Dual(context, WholeKnapsackOracle(split.oracle.problem, split.oracle.knapsacks), pool)
        self.dual.load(root)
        self.dual.branching_gain, self.dual.on_bound = split.branching_gain, context.raise_bound

    @property
    def next_work(self) -> float:
        """Of the next climb, or 0 if none is left."""
        return self._left[0].most_iterations * len(self._fixings) * self.dual.oracle.arc_work if self._left else 0.0

    def climb(self) -> float:
        """Returns the bound, which the context has heard."""
        self.dual.climb(self._fixings, self._left.pop(0), self._context.target)
        self._context.raise_bound(bound := self.dual.certify(self._fixings))
        return bound
