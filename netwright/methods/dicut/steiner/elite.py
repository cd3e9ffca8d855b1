"""The best few trees, kept as edges of the first graph so that they outlive every reduction."""

from collections.abc import Iterator

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.network import SteinerForm
from netwright.search.context import Context


class Settings:
    trees = 12  # that are kept
    mixes = (3, 8)  # how many go into each union, the best always among them
    favour = 1e-3  # what is left of an edge's cost if it is in the best tree


class Elite:
    def __init__(self, context: Context, form: SteinerForm, base: SteinerGraph) -> None:
        """Every graph that trees come from is the `base`, or was reduced from it."""
        self._context, self.form, self._base = context, form, base
        self._trees: dict[float, Flags] = {}  # by cost

    def add(self, graph: SteinerGraph, tree: Flags, is_kept: bool = True) -> None:
        """Offer the tree. One that `is_kept` stays for unions even if it is not the best."""
        cost, edges = graph.price(tree), graph.unfolded(tree)
        if is_kept or cost < min(self._trees, default=np.inf):
            self._trees = dict(sorted((self._trees | {cost: edges}).items())[: Settings.trees])
        if cost < self._context.objective:
            self._context.offer(self.form.design(edges))

    def favouring_best(self, graph: SteinerGraph) -> Floats:
        """Costs under which a tree follows the best one, as far as this graph still holds it."""
        if not self._trees:
            return graph.cost
        return graph.cost * np.where(graph.within(self._trees[min(self._trees)]), Settings.favour, 1.0)

    def unions(self) -> Iterator[SteinerGraph]:
        for count in Settings.mixes:
            if len(self._trees) >= count:
                best, *others = self._trees.values()
                chosen = self._context.rng.permutation(len(others))[: count - 1]
                yield self._base.only(self._base.within(np.any([best, *(others[each] for each in chosen)], axis=0)))
