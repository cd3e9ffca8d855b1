"""Undirected Steiner trees, before any LP: reduce, ascend, search and recombine, for as long as that pays.

Better trees let the ascents rule out more, a smaller graph gives better ascents and trees, and so on. The same steps
run on the union of some good trees, where they find the best mix of them.
"""

import math

import numpy as np

from netwright.core.arrays import Flags
from netwright.methods.dicut.steiner import subtrees
from netwright.methods.dicut.steiner.ascent import Ascent, ascend
from netwright.methods.dicut.steiner.covering import covering_tree, is_nearly_uniform
from netwright.methods.dicut.steiner.elite import Elite
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.network import SteinerForm, SteinerNetwork
from netwright.methods.dicut.steiner.reductions import reduced, without_idle_junctions
from netwright.methods.dicut.steiner.trees import grown, improved
from netwright.search.context import Context


class Settings:
    """Effort is the steps of local search that a round takes for each edge. It doubles after an idle round."""

    least_arcs = 500  # a smaller network is solved as fast without this, and so need not wait for it to be compiled
    first_effort = 50
    effort_an_edge = 0.5  # the LP takes over when the effort passes this many times the edges,
    least_effort, most_effort = 200, 50_000  # within these limits
    mixing_effort = 200  # the most on a union of trees
    idle_share = 0.9  # a round is idle if it keeps more than this share of the edges
    roots = 4  # ascents in a round, each with a tree of its own
    heats = (0.1, 0.4)  # between which each search's is drawn
    cover_shares = (0.25, 64.0)  # the least and most work of the search for covers, as multiples of the annealing's
    cover_heat = 0.1  # the most at which a cover's tree is annealed
    labels_a_step = 0.05  # the recursion over subsets gets this many labels for a step of the round's local search
    most_labels = 4_000_000  # about 400 MB; the last round may use them all,
    few_terminals = 40  # unless there are more terminals than this


def presolve(context: Context, form: SteinerForm, subsets: bool) -> SteinerNetwork | None:
    """What is left for the LP: a network that holds a better tree if there is one. None if the search is over."""
    graph = reduced(form.graph(), context)
    if graph is None:
        context.raise_bound(math.inf)
        return None
    rounds = _Rounds(context, Elite(context, form, graph), subsets, is_whole=True)
    graph = rounds.run(graph)
    return None if graph is None or context.should_stop() else form.rooted(graph, rounds.best_root(graph))


class _Rounds:
    def __init__(self, context: Context, elite: Elite, subsets: bool, is_whole: bool) -> None:
        """Unless the graph `is_whole`, its bounds say nothing of the problem."""
        self._context, self._elite, self._subsets, self._is_whole = context, elite, subsets, is_whole
        self._cover_share = 1.0

    def run(self, graph: SteinerGraph | None) -> SteinerGraph | None:
        """The graph that is left, or None if it holds no better tree."""
        context, effort = self._context, Settings.first_effort
        while graph is not None and graph.edge_count and effort <= self._most_effort(graph):
            self._check(graph)
            before, work = graph.edge_count, effort * graph.edge_count
            ascents = self._ascend_and_search(graph, work)
            if self._is_whole and effort > Settings.first_effort:
                self._recombine()
            if context.should_stop():
                return graph
            graph = self._pruned(graph, ascents)
            if graph is not None and graph.edge_count > Settings.idle_share * before:
                effort *= 2
                is_few = len(graph.terminals) <= Settings.few_terminals
                is_last = self._is_whole and is_few and effort > self._most_effort(graph)
                graph = self._by_subsets(graph, Settings.most_labels if is_last else int(Settings.labels_a_step * work))
        self._check(graph)
        if graph is not None and not graph.edge_count:
            self._elite.add(graph, np.zeros(0, dtype=np.bool_))
            self._bound(graph.paid)
            return None
        if graph is None:
            self._bound(math.inf)
        return graph

    def best_root(self, graph: SteinerGraph) -> int:
        return max(self._ascents(graph), key=lambda ascent: ascent.bound).root

    def _most_effort(self, graph: SteinerGraph) -> float:
        most = Settings.most_effort if self._is_whole else Settings.mixing_effort
        return min(max(Settings.effort_an_edge * graph.edge_count, Settings.least_effort), most)

    def _check(self, graph: SteinerGraph | None) -> None:
        if self._is_whole and graph is not None:
            self._context.check(graph, self._elite.form)

    def _bound(self, bound: float) -> None:
        if self._is_whole:
            self._context.raise_bound(bound)

    def _ascents(self, graph: SteinerGraph, shares: bool = False) -> list[Ascent]:
        """From a few roots."""
        context, ascents = self._context, list[Ascent]()
        for root in context.rng.choice(graph.terminals, Settings.roots).tolist():
            if ascents and context.should_stop():
                break
            ascents.append(ascend(graph, root, context.rng, context, shares))
            self._bound(ascents[-1].bound)
            context.count("ascents")
        return ascents

    def _ascend_and_search(self, graph: SteinerGraph, work: float) -> list[Ascent]:
        """Trees start on the edges that an ascent leaves tight, but for the last, which starts from the best tree."""
        context, ascents = self._context, self._ascents(graph)
        annealed = math.inf
        for ascent in ascents:
            if context.should_stop():
                break
            cost = graph.cost * np.where(ascent.tight_edges(), 1.0, 2.0)
            start = grown(graph, self._elite.favouring_best(graph) if ascent is ascents[-1] else cost, ascent.root)
            tree = improved(context, graph, start, work / len(ascents), context.rng.uniform(*Settings.heats))
            self._elite.add(graph, tree, is_kept=self._is_whole)
            if ascent is not ascents[-1]:
                annealed = min(annealed, graph.price(tree))
        if self._is_whole and work > Settings.first_effort * graph.edge_count and is_nearly_uniform(graph):
            self._cover(graph, work, annealed)
        return ascents

    def _cover(self, graph: SteinerGraph, work: float, annealed: float) -> None:
        """The search for covers gets more work for as long as it beats the trees that were `annealed` afresh."""
        context = self._context
        if context.should_stop():
            return
        tree = covering_tree(context, graph, self._cover_share * work)
        tree = improved(context, graph, tree, work / Settings.roots, Settings.cover_heat * context.rng.random())
        self._elite.add(graph, tree)
        growth = 4.0 if graph.price(tree) < annealed else 0.5
        self._cover_share = float(np.clip(growth * self._cover_share, *Settings.cover_shares))
        context.count("covers")

    def _recombine(self) -> None:
        for union in self._elite.unions():
            if not self._context.should_stop():
                _Rounds(self._context, self._elite, self._subsets, is_whole=False).run(reduced(union, self._context))

    def _pruned(self, graph: SteinerGraph, ascents: list[Ascent]) -> SteinerGraph | None:
        context = self._context
        kept: Flags = np.ones(graph.edge_count, dtype=np.bool_)
        may_branch: Flags = np.ones(graph.node_count, dtype=np.bool_)
        for ascent in ascents:
            if not context.should_stop():
                edges, junctions = ascent.survivors(context.cutoff)
                kept, may_branch = kept & edges, may_branch & junctions
        if kept.all() and (may_branch | graph.terminal).all():
            return graph
        return reduced(without_idle_junctions(graph.with_edges(kept), context, ~may_branch), context)

    def _by_subsets(self, graph: SteinerGraph, labels: int) -> SteinerGraph | None:
        """None if the recursion has settled the graph."""
        context = self._context
        if not self._subsets or not subtrees.applies(graph) or context.should_stop():
            return graph
        ascent = max(self._ascents(graph, shares=True), key=lambda ascent: ascent.bound)
        bound, tree = subtrees.best_tree(ascent, context.cutoff, min(labels, Settings.most_labels), context)
        if tree is not None:
            self._elite.add(graph, tree)
        self._bound(bound)
        return None if bound > context.cutoff else graph
