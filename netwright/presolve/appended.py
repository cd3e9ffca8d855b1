"""A problem with more nodes and arcs after its own."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from netwright.core.arrays import FREE, Ints, joined
from netwright.core.network import Arcs, build_graph
from netwright.core.planning import Sites
from netwright.core.problem import Problem


def appended(problem: Problem, tail: Ints, head: Ints, nodes: int = 0, **columns: ArrayLike) -> Problem:
    """`tail` and `head` are of the problem's arcs, which may thus move, and then of the new ones.

    `columns` gives fields of `Arcs`, `status`, `min_flow` or `product_row` for the new arcs. Without them an arc is
    directed, unlimited and free. The new `nodes` are no sites.
    """
    added = len(tail) - problem.arc_count
    columns = {"capacity": np.inf, "status": FREE} | columns

    def longer(column: np.ndarray, name: str = "", default: float = 0) -> np.ndarray:
        return np.append(column, np.full(added, columns.get(name, default), column.dtype))

    arcs = Arcs._make([*map(longer, problem.arcs[:-1], Arcs._fields), problem.arcs.cost_table])
    modules = problem.modules
    return replace(
        problem,
        graph=build_graph(problem.node_count + nodes, tail, head, arcs.undirected),
        arcs=arcs,
        supply=np.pad(problem.supply, (0, nodes)),
        status=longer(problem.status, "status"),
        duplex=longer(problem.duplex),
        min_flow=longer(problem.min_flow, "min_flow"),
        sites=joined(problem.sites, Sites.none(nodes)),
        products=problem.products._replace(arc_row=longer(problem.products.arc_row, "product_row")),
        modules=modules._replace(
            start=longer(modules.start, default=modules.start[-1]), max_total=longer(modules.max_total, default=np.inf)
        ),
    )


def with_arcs(problem: Problem, tail: Ints, head: Ints, nodes: int = 0, **columns: ArrayLike) -> Problem:
    """As `appended`, with the ends of the new arcs alone."""
    return appended(problem, np.append(problem.tail, tail), np.append(problem.head, head), nodes, **columns)
