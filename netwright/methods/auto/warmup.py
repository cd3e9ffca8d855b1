"""Calls every kernel of the search for sites, which only `auto` reaches."""

from netwright.generators.distribution import DistributionParameters, generate_distribution
from netwright.methods.samples import Kind, run_briefly, sample
from netwright.methods.sites.form import tiers_of
from netwright.methods.sites.search import search_sites
from netwright.methods.sites.uncapacitated.warmup import exercise_table
from netwright.presolve.to_core import to_core
from netwright.search.context import Context

_MOST_SECONDS = 1.0


def exercise() -> None:
    run_briefly("auto", sample(Kind.SPLIT))
    study = generate_distribution(DistributionParameters(plants=3, depots=10, customers=40, products=2))
    for routing in ("split", "single_path"):
        problem = to_core(study.model_copy(update={"routing": routing}))
        search_sites(Context(problem, time_limit=_MOST_SECONDS), tiers_of(problem))
    exercise_table()
