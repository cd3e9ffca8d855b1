"""The knapsack relaxation with its arcs shared among threads, for instances where one sweep takes milliseconds."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from netwright.core.arrays import Singles
from netwright.methods.lagrangian.oracle import NodeArcs, Trial
from netwright.methods.lagrangian.relaxations.knapsack_sweep import Scratch, demand_terms, sweep
from netwright.methods.lagrangian.relaxations.knapsacks import KnapsackOracle


class SplitOracle(KnapsackOracle):
    """Its forks are plain ones: in the tree each thread has a node of its own."""

    _parts: Sequence[tuple[Scratch, Singles]] = ()

    @contextmanager
    def shared_among(self, threads: int) -> Iterator[None]:
        def own_part() -> tuple[Scratch, Singles]:
            scratch = self.scratch._replace(gain=self.scratch.gain.copy(), weight=self.scratch.weight.copy())
            return scratch, np.zeros(self.size, np.float32)

        with ThreadPoolExecutor(threads - 1) as self._executor:
            self._parts = [own_part() for _ in range(threads - 1)]
            try:
                yield
            finally:
                self._parts = ()

    def evaluate(self, node: NodeArcs, trial: Trial) -> float:
        own, *others = (node._replace(unclosed=arcs) for arcs in np.array_split(node.unclosed, len(self._parts) + 1))
        pending = [
            self._executor.submit(sweep, self.knapsacks, scratch, share, trial._replace(slope=part), self.accuracy)
            for (scratch, part), share in zip(self._parts, others, strict=True)
        ]
        value = sweep(self.knapsacks, self.scratch, own, trial, self.accuracy)
        for (_, part), future in zip(self._parts, pending, strict=True):
            value += future.result()
            trial.slope[: self.size] += part
            part[:] = 0
        return value + demand_terms(self.knapsacks, trial)
