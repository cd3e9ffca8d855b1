"""Branch and price on the path model of Hellsten, Koza, Contreras, Cordeau and Pisinger (2021).

    minimise    Σ_a f_a y_a  +  Σ_p d_k c_p x_p  +  Σ_k d_k r_k z_k
    subject to  Σ_{p of k} x_p + z_k = 1                     for each commodity k
                Σ_{p through a} d_k x_p ≤ u_a y_a            for each arc a
                Σ_{p of k through a} x_p ≤ y_a               the strong rows

Only paths within the commodity's transit limit are columns, so the limit holds for each path by itself. One LP and
one pool serve the whole tree. Under `single_path`, x and z are whole too.
"""

from netwright.algorithms.branch_and_price.master import PathMaster
from netwright.algorithms.branch_and_price.parameters import BranchAndPriceParameters
from netwright.heuristics.completion import offer_start
from netwright.search.branching import Branching, ReliabilityBranching, WeightedBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node
from netwright.search.tree import Tree

_RELIABILITY = 2
_PROBES = 6


def run(context: Context, parameters: BranchAndPriceParameters) -> None:
    offer_start(context)
    if context.should_stop():
        return
    master = PathMaster(context, parameters)
    branching: Branching = WeightedBranching(master.pools.capacity)
    if parameters.branching == "reliability":
        fixed_cost = context.problem.arcs.fixed_cost
        branching = ReliabilityBranching(context, fixed_cost, reliability=_RELIABILITY, probes=_PROBES)
    tree = Tree(context, Node(context.problem.status.copy()), branching)
    tree.run([master], 1)
    context.statistics |= {"root_bound": context.lower_bound, "root_seconds": context.elapsed()}
    tree.run([master])
    context.statistics |= {"columns": len(master.pools.paths), "cuts": len(master.pools.cuts)}
