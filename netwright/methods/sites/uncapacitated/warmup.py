"""Calls the kernels of the search on a table."""

from itertools import permutations

from netwright.methods.sites.form import tiers_of
from netwright.methods.sites.search import search_sites
from netwright.model.instance import Instance
from netwright.presolve.to_core import to_core
from netwright.search.context import Context


def exercise_table() -> None:
    """Each of three customers has two of three sites, so the root opens half of each and leaves a gap."""
    triangle = {
        "nodes": [{"id": site, "fixed_cost": 10} for site in "ABC"] + [{"id": customer} for customer in "abc"],
        "arcs": [{"from": site, "to": other.lower()} for site, other in permutations("ABC", 2)],
        "sources": [{"node": site} for site in "ABC"],
        "commodities": [{"destination": customer, "demand": 1} for customer in "abc"],
    }
    problem = to_core(Instance.model_validate(triangle))
    search_sites(Context(problem), tiers_of(problem))
