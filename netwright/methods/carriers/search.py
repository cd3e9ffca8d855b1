"""Network design with shortest-path constraints (Bouras, Figueiredo, Poss and Zhou, 2019).

    min  Σ_a f_a y_a + Σ_k d_k c_k(p_k)     where p_k is a shortest path, by length, over the arcs with y_a = 1

Every method drops the rule that paths be shortest, which leaves uncapacitated network design, and brings it back
with cuts. The paper's five work on arc flows. `bcp` works on path variables, which allow much stronger cuts.
"""

from netwright.heuristics.carriers.arc_search import ArcSearch
from netwright.heuristics.completion import offer_start
from netwright.methods.carriers.branch_and_cut import branch_and_cut
from netwright.methods.carriers.branch_cut_price import branch_cut_price, is_affordable
from netwright.methods.carriers.iterative import iterate
from netwright.methods.carriers.parameters import CuttingPlaneParameters
from netwright.search.context import Context

_MOVES_A_COMMODITY = 100  # in each descent, when there is only local search
# Commodities × steps: past this, an arc-flow model is too slow to stand in for `bcp`.
_MOST_FLOWS = 500_000


def run(context: Context, parameters: CuttingPlaneParameters) -> None:
    problem = context.problem
    engine = parameters.lp_engine
    method: str = parameters.method
    if method == "bcp" and not is_affordable(problem):
        method = "cp3" if problem.commodity_count * len(problem.graph.arc) <= _MOST_FLOWS else "local search"
    context.statistics["method"] = method
    offer_start(context)
    if context.should_stop():
        return
    search = ArcSearch(context)
    if method == "bcp":
        branch_cut_price(context, engine, search)
    elif method in ("cp1", "cp2", "cp3"):
        iterate(context, method, engine, search)
    elif method in ("bc1", "bc2"):
        branch_and_cut(context, method, engine)
    else:
        moves = search.affordable(_MOVES_A_COMMODITY * problem.commodity_count)
        while not context.should_stop():
            search.improve(context.incumbent, moves, heat=0.0)
