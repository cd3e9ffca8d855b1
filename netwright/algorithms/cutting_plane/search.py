"""Network design with shortest-path constraints (Bouras, Figueiredo, Poss and Zhou, 2019).

    min  Σ_a f_a y_a + Σ_k d_k c_k(p_k)     where p_k is a shortest path, by length, over the arcs with y_a = 1

Every method drops the rule that paths be shortest, which leaves uncapacitated network design, and brings it back
with cuts. The paper's five work on arc flows. `bcp` works on path variables, where much stronger cuts can be said.
"""

from netwright.algorithms.cutting_plane.branch_and_cut import branch_and_cut
from netwright.algorithms.cutting_plane.iterative import iterate
from netwright.algorithms.cutting_plane.parameters import CuttingPlaneParameters
from netwright.heuristics.carriers import ArcSearch
from netwright.heuristics.completion import offer_start
from netwright.search.context import Context

_FIRST_MOVES_A_COMMODITY = 10


def run(context: Context, parameters: CuttingPlaneParameters) -> None:
    method, engine = parameters.method, parameters.lp_engine
    context.statistics["method"] = method
    offer_start(context)
    if context.should_stop():
        return
    search = ArcSearch(context)
    search.improve(context.incumbent, _FIRST_MOVES_A_COMMODITY * context.problem.commodity_count, heat=0.0)
    if context.should_stop():
        return
    if method.startswith("cp"):
        iterate(context, method, engine, search)
    else:
        branch_and_cut(context, method, engine)
