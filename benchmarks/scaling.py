"""How `lagrangian` scales: the time of a Volume iteration with size, and the nodes that it solves with threads.

python -m benchmarks.scaling FILE...

Each FILE must be too hard to prove in the time.
"""

import argparse

import numpy as np

import netwright
from netwright.generators.multicommodity import MulticommodityParameters, generate_multicommodity
from netwright.heuristics.completion import offer_start
from netwright.methods.lagrangian import presets
from netwright.methods.lagrangian.dual import WarmStart
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.root import new_dual
from netwright.presolve.to_core import to_core
from netwright.search.context import Context

_SIZES = [(30, 500, 100), (50, 1000, 500), (100, 2000, 2000), (150, 6000, 5000), (200, 12_000, 10_000)]
# No arc sits out a sweep with this preset.
_PRESET = presets.ROOT[0]._replace(least_iterations=100, most_iterations=100)
_TREE_ALONE = {"neighbourhoods": False, "annealing": False, "exact_lp": "off"}


def iteration_seconds(nodes: int, arcs: int, commodities: int) -> float:
    """From a cold start, on one thread."""
    size = MulticommodityParameters(nodes=nodes, arcs=arcs, commodities=commodities, capacity_ratio=10, fixed_ratio=1)
    context = Context(problem := to_core(generate_multicommodity(size)))
    offer_start(context)
    dual = new_dual(context, LagrangianParameters(dual="volume"))
    dual.load(WarmStart(dual.oracle.start(context), np.zeros(arcs, np.float32)))
    dual.branching_gain = 0.02 * (context.objective - context.lower_bound)
    began = context.elapsed()
    dual.climb(problem.status, _PRESET, context.target)
    return (context.elapsed() - began) / context.statistics["iterations"]


def nodes_solved(instance: netwright.Instance, threads: int, seconds: float) -> int:
    solution = netwright.solve(
        instance, algorithm="lagrangian", parameters=_TREE_ALONE, threads=threads, time_limit=seconds
    )
    return int(solution.statistics["nodes"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--time-limit", type=float, default=8, metavar="S")
    given = parser.parse_args()
    for nodes, arcs, commodities in _SIZES:
        each = iteration_seconds(nodes, arcs, commodities)
        print(f"{arcs} arcs × {commodities}: {1e3 * each:.3g} ms, {1e9 * each / (arcs * commodities):.2f} ns a pair")
    for file in given.files:
        one, two = (nodes_solved(netwright.read(file), threads, given.time_limit) for threads in (1, 2))
        print(f"{file}: {one} nodes on one thread, {two} on two, {two / one:.2f} times as many")


if __name__ == "__main__":
    main()
