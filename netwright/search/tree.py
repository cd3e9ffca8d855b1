"""The one tree search: best-first with plunging, on any number of threads.

The bound is the least over the open nodes, the nodes being worked on, and the nodes that were closed, so it holds
whenever the search is stopped. Once the open nodes fill their memory, each thread searches the whole subtree of
the node that it takes depth-first, which needs no more room.
"""

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from netwright.core.arrays import FREE
from netwright.search.branching import Branching
from netwright.search.context import AnyContext
from netwright.search.relaxation import Node, Relaxation
from netwright.search.threads import run_in_threads

PLUNGE = 0.25
MEMORY_BYTES = 400 * 2**20
_NODE_BYTES = 500


class Tree:
    def __init__(
        self,
        context: AnyContext,
        root: Node,
        branching: Branching,
        *,
        plunge: float = PLUNGE,
        memory: int = MEMORY_BYTES,
    ) -> None:
        """A thread goes on to a child while its bound is in the lowest `plunge` share of the gap."""
        self._context = context
        self._branching = branching
        self._plunge = plunge
        self._memory = memory
        self._open: list[tuple[float, int, Node]] = []
        self._open_bytes = 0
        self._order = itertools.count()
        self._working: dict[int, float] = {}  # the least bound in each busy thread's hands
        self._closed_bound = math.inf
        self._published = -math.inf
        self._changed = threading.Condition()
        self._root = root if context.debug else None
        self._push(root)

    @property
    def is_exhausted(self) -> bool:
        return not self._open and not self._working

    @property
    def bound(self) -> float:
        with self._changed:
            return min([self._closed_bound, self._open[0][0] if self._open else math.inf, *self._working.values()])

    def best_node(self) -> Node | None:
        """The open node of least bound, to be read and not changed."""
        with self._changed:
            return self._open[0][2] if self._open else None

    def run(self, relaxations: Sequence[Relaxation], node_limit: float = math.inf) -> None:
        """Search with one thread for each relaxation. It can be called again, to go on."""
        run_in_threads(self._context, [partial(self.work, each, node_limit / len(relaxations)) for each in relaxations])

    def work(
        self, relaxation: Relaxation, node_limit: float = math.inf, until: Callable[[], bool] | None = None
    ) -> None:
        """Solve up to `node_limit` nodes on this thread, or fewer once `until` holds. Threads may come and go."""
        stack: list[Node] = []
        solved = 0
        try:
            while solved < node_limit and not self._context.should_stop():
                if not stack:
                    self._take(stack)
                if not stack:
                    break
                # The node stays on the stack until its children replace it, so that an error loses nothing.
                children = self._still_open(self._checked_expansion(stack[-1], relaxation))
                stack[-1:] = reversed(children)
                solved += 1
                self._share(stack, keep=self._kept(stack, bool(children)))
                if until and until() and (not stack or self._open_bytes < self._memory):
                    break
        finally:
            self._share(stack, keep=0)

    def _checked_expansion(self, node: Node, relaxation: Relaxation) -> list[Node]:
        if self._context.debug is None:
            return self._expand(node, relaxation)
        before = replace(node, fixings=node.fixings.copy())
        children = self._expand(node, relaxation)
        self._context.check(before, relaxation, node.bound, children, node is self._root)
        return children

    def _expand(self, node: Node, relaxation: Relaxation) -> list[Node]:
        """The nodes that take its place."""
        context = self._context
        if node.bound >= context.target:
            return [node]
        outcome = relaxation.solve(node)
        context.count("nodes")
        node.bound = max(node.bound, outcome.bound)
        if context.should_stop():
            return [node]
        self._branching.learn(node, outcome.bound)
        node.state = outcome.state
        node.state_bytes = outcome.state_bytes
        if node.bound < context.target and outcome.children is not None:
            for child in outcome.children:
                child.bound = max(child.bound, node.bound)
                child.state = node.state
                child.state_bytes = node.state_bytes
            return outcome.children
        if node.bound < context.target and outcome.values is not None and (node.fixings == FREE).any():
            if node.depth == 0:
                context.raise_bound(node.bound)  # now, since the probes may take long
            return self._branching.branch(node, outcome, relaxation)
        self._close(node)
        return []

    def _still_open(self, nodes: list[Node]) -> list[Node]:
        target = self._context.target
        for node in nodes:
            if node.bound >= target:
                self._close(node)
        return [node for node in nodes if node.bound < target]

    def _close(self, node: Node) -> None:
        with self._changed:
            self._closed_bound = min(self._closed_bound, node.bound)

    def _kept(self, stack: list[Node], branched: bool) -> int:
        """How many of its nodes a thread keeps to itself."""
        if self._open_bytes >= self._memory:
            return len(stack)
        if not branched:
            return 0
        lowest = self._context.lower_bound
        highest = self._context.objective
        return int(highest == math.inf or stack[-1].bound - lowest < self._plunge * (highest - lowest))

    def _share(self, stack: list[Node], keep: int) -> None:
        with self._changed:
            for node in stack[: len(stack) - keep]:
                self._push(node)
            del stack[: len(stack) - keep]
            if stack:
                self._working[threading.get_ident()] = min(node.bound for node in stack)
            else:
                self._working.pop(threading.get_ident(), None)
            published = self._published
            self._published = self.bound
            self._changed.notify_all()
        if self._published > published:
            self._context.raise_bound(self._published)

    def _push(self, node: Node) -> None:
        # Among equal bounds the newest comes first, which leads down the tree instead of across it.
        heapq.heappush(self._open, (node.bound, -next(self._order), node))
        self._open_bytes += _size(node)

    def _take(self, stack: list[Node]) -> None:
        """Move the best open node to the stack, waiting while other threads may yet add one."""
        while True:
            with self._changed:
                if self._open:
                    stack.append(heapq.heappop(self._open)[2])
                    self._open_bytes -= _size(stack[0])
                    self._working[threading.get_ident()] = stack[0].bound
                if stack or not self._working:
                    return
                self._changed.wait(0.05)
            if self._context.should_stop():
                return


def _size(node: Node) -> int:
    return _NODE_BYTES + node.fixings.nbytes + 8 * len(node.decisions) + node.state_bytes // 2
