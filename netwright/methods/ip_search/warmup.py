"""Calls every kernel that `ip_search` uses. Most of its two bounds' are called by their own algorithms."""

from netwright.heuristics.ruin_recreate.search import COLD, WARM, Annealer
from netwright.methods.ip_search.start import route_by_slopes
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.search import LagrangianSearch
from netwright.methods.samples import Kind, run_briefly, sample
from netwright.search.context import Context


def exercise() -> None:
    context = Context(sample(Kind.SINGLE_PATH_TIMED))
    Annealer(context, start=route_by_slopes(context)).cool(2e5, WARM, COLD)
    run_briefly("ip_search", context.problem)
    split = LagrangianSearch(Context(sample(Kind.SPLIT)), LagrangianParameters())
    split.bound_root()
    tightening = split.tightening(Context(sample(Kind.SINGLE_PATH)), share=1.0)
    if tightening:
        tightening.climb()
