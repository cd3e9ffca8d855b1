"""Branch and price on the path model of Hellsten, Koza, Contreras, Cordeau and Pisinger (2021).

    minimise    Σ_a f_a y_a  +  Σ_p d_k c_p x_p  +  Σ_k d_k r_k z_k
    subject to  Σ_{p of k} x_p + z_k = 1                     for each commodity k
                Σ_{p through a} d_k x_p ≤ u_a y_a            for each arc a
                Σ_{p of k through a} x_p ≤ y_a               the strong rows

Only paths within the commodity's transit limit are columns, so the limit holds for each path by itself. One LP and
one pool serve the whole tree. Under `single_path`, x and z are whole too.
"""

from functools import partial

from netwright.algorithms.branch_and_price import primal
from netwright.algorithms.branch_and_price.master import PathMaster
from netwright.algorithms.branch_and_price.parameters import BranchAndPriceParameters
from netwright.heuristics.completion import offer_start
from netwright.model.arrays import Floats
from netwright.search.branching import Branching, ReliabilityBranching, WeightedBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node
from netwright.search.threads import run_in_threads
from netwright.search.tree import Tree

_RELIABILITY = 1
_PROBES = 6
_PLUNGE = 0.25
# Between runs of this many nodes, heuristics get this share of the work; it halves for each one that finds nothing.
_NODES_A_RUN = 30
_HEURISTIC_SHARE, _LEAST_HEURISTIC_SHARE = 0.4, 0.05
_NEIGHBOURHOOD_NODES = 60
# With this many pairs of a commodity and an arc that it can use, the root takes seconds, so annealing goes first.
_SLOW_ROOT = 20_000
_ANNEALING_A_PAIR, _MOST_FIRST_ANNEALING = 300, 1e8
# A pivot on one row takes as long as this much annealing.
_ANNEALING_A_PIVOT = 2.0
_LEAST_ANNEALING = 3e6


def run(context: Context, parameters: BranchAndPriceParameters) -> None:
    offer_start(context)
    if context.should_stop():
        return
    master = PathMaster(context, parameters)
    pairs = master.pools.pair_count
    if parameters.annealing and pairs > _SLOW_ROOT:
        primal.anneal(context, parameters.lp_engine, min(_ANNEALING_A_PAIR * pairs, _MOST_FIRST_ANNEALING))
    root = Node(context.problem.status.copy(), context.lower_bound)
    outcome = master.solve(root)
    context.raise_bound(outcome.bound)
    context.statistics |= {"root_bound": context.lower_bound, "root_seconds": context.elapsed()}
    if master.point is not None and not context.should_stop():
        root.bound, root.state = outcome.bound, outcome.state
        _first_designs(master, root)
        branching: Branching = WeightedBranching(master.pools.capacity)
        if parameters.branching == "reliability":
            fixed_cost = context.problem.arcs.fixed_cost
            branching = ReliabilityBranching(context, fixed_cost, reliability=_RELIABILITY, probes=_PROBES)
        tree = Tree(context, root.child(), branching, plunge=_PLUNGE)
        others = [PathMaster(context.child(), parameters, master.pools) for _ in range(context.threads - 1)]
        run_in_threads(context, [partial(_work, tree, each, branching) for each in (master, *others)])
    context.statistics |= {"columns": len(master.pools.paths), "cuts": len(master.pools.cuts)}


def _first_designs(master: PathMaster, root: Node) -> None:
    parameters, point = master.parameters, master.point
    assert point is not None
    primal.round_greedily(master, point.design)
    if parameters.diving:
        primal.dive(master, root)
    _anneal_whole_paths(master, point.design, master.generation.lp.work)
    if parameters.capacity_scaling:
        primal.scale_capacities(master, root, point)
    if parameters.price_and_branch and not master.context.should_stop():
        primal.price_and_branch(master)


def _anneal_whole_paths(master: PathMaster, guide: Floats, pivots: float) -> None:
    """Dives are poor at packing commodities that cannot split, so annealing gets as long as these pivots took."""
    context, parameters = master.context, master.parameters
    if parameters.annealing and context.problem.routing == "single_path" and not context.should_stop():
        work = _ANNEALING_A_PIVOT * pivots * len(master.generation.lp.rows.ids)
        if work > _LEAST_ANNEALING:
            primal.anneal(context, parameters.lp_engine, work, guide)


def _work(tree: Tree, master: PathMaster, branching: Branching) -> None:
    """One thread's part of the tree, with a search for designs from the best open node now and then."""
    context, lp = master.context, master.generation.lp
    share, next_search = _HEURISTIC_SHARE, 0.0
    while not tree.is_exhausted and not context.should_stop():
        tree.work(master, _NODES_A_RUN)
        node = tree.best_node()
        if node is None or not master.parameters.diving or lp.work < next_search:
            continue
        began, objective = lp.work, context.objective
        side = branching.without_probes() if isinstance(branching, ReliabilityBranching) else branching
        primal.search_around(master, node, side, _NEIGHBOURHOOD_NODES)
        if master.point is not None:
            _anneal_whole_paths(master, master.point.design, lp.work - began)
        share = _HEURISTIC_SHARE if context.objective < objective else max(share / 2, _LEAST_HEURISTIC_SHARE)
        next_search = lp.work + (lp.work - began) / share
