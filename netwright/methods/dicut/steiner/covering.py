"""Where costs are nearly uniform, the best tree is one with the fewest junctions, which is a covering problem.

That problem only stands in for the graph: its answer is a set of nodes, whose tree is then priced at the true costs.
"""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import Flags
from netwright.core.network import Graph
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.trees import grown
from netwright.methods.dicut.steiner.undirected import undirected_graph
from netwright.methods.dicut.steiner.weighting import new_cover, seek_cover
from netwright.numerics.jit.chance import new_stream
from netwright.search.context import Context
from netwright.search.work import STEPS_A_BATCH


class Settings:
    cheap, dear = 0.05, 0.9  # quantiles of the edges' costs
    most_units = 4  # costs are nearly uniform if the dear edge costs at most so many cheap ones
    favour = 1e-6  # what is left of an edge's cost if it spans the cover


def is_nearly_uniform(graph: SteinerGraph) -> bool:
    cheap, dear = np.quantile(graph.cost, [Settings.cheap, Settings.dear])
    return bool(0 < dear <= Settings.most_units * cheap)


def covering_tree(context: Context, graph: SteinerGraph, work: float) -> Flags:
    """A tree on the fewest junctions that are found in so many steps of `work`."""
    steps, terminal, relays = _counted(graph)
    root = int(context.rng.choice(graph.terminals))
    cover = new_cover(steps, terminal, relays, int(steps.head[steps.out_start[root]]), new_stream(context.rng))
    while work > 0 and not context.should_stop():
        seek_cover(steps, cover, int(min(work, STEPS_A_BATCH)))
        work -= STEPS_A_BATCH
    spanning = grown(replace(graph, terminal=graph.terminal | cover.best[: graph.node_count]), graph.cost, root)
    # Growing it once more leaves out the junctions that are leaves.
    return grown(graph, graph.cost * np.where(spanning, Settings.favour, 1.0), root)


def _counted(graph: SteinerGraph) -> tuple[Graph, Flags, Flags]:
    """A graph in which each junction costs about one cheap edge, its terminals, and those of them that relay.

    A dearer edge becomes a chain of junctions. A terminal with only dear edges must pay for one of them anyway, so they
    count for less. It is then a leaf, and a twin junction stands for passing through it.
    """
    unit = np.quantile(graph.cost, Settings.cheap)
    cheapest = np.minimum.reduceat(graph.length, graph.steps.out_start[:-1])
    surcharge = np.where(graph.terminal, np.maximum(np.round(cheapest / unit) - 1, 0), 0)
    units = np.round(graph.cost / unit) - surcharge[graph.one] - surcharge[graph.other]
    units = units.clip(1 + (graph.terminal[graph.one] & graph.terminal[graph.other]), Settings.most_units)
    one, other, nodes = graph.one, graph.other, graph.node_count
    while (long := np.flatnonzero(units > 1)).size:
        middle = nodes + np.arange(len(long))
        one = np.append(one, middle)
        other = np.append(other, other[long])
        units = np.append(units, units[long] - 1)
        other[long] = middle
        units[long] = 1
        nodes += len(long)
    leaves = np.flatnonzero(surcharge)
    twin = np.arange(nodes)
    twin[leaves] = nodes + np.arange(len(leaves))
    copied = (twin[one] != one) | (twin[other] != other)
    one = np.append(one, twin[one[copied]])
    other = np.append(other, twin[other[copied]])
    terminal = np.pad(graph.terminal, (0, nodes + len(leaves) - graph.node_count))
    relays = terminal.copy()
    relays[leaves] = False
    return undirected_graph(len(terminal), one, other), terminal, relays
