"""Start a search from an earlier solution, which may have been for a different instance."""

import math

from netwright.heuristics.carriers.designs import design_on
from netwright.heuristics.completion import offer_around
from netwright.heuristics.planning.start import offer_planned
from netwright.model.instance import Instance
from netwright.model.options import LpEngine
from netwright.model.solution import Solution, routes_in
from netwright.presolve.from_core import design_of, openings_of
from netwright.search.admission import admitted
from netwright.search.context import Context


def start_from(context: Context, instance: Instance, solution: Solution, engine: LpEngine) -> None:
    if not solution.has_design:
        return
    opened = openings_of(instance, context.problem, solution)
    context.warm_arcs = opened.arcs & context.problem.usable
    # Reading the routes is slow, and in vain if the demand has changed. Node supplies may also flow in circles.
    moved = routes_in(solution)["amount"].sum() + sum(entry.amount for entry in solution.rejected)
    may_hold = context.problem.has_supplies or math.isclose(moved, context.problem.total_demand, rel_tol=1e-5)
    design = design_of(instance, context.problem, solution) if may_hold else None
    design = design and admitted(context.problem, design)
    if design is not None:
        if instance.routing == "shortest_path":  # new costs may break a tie the other way
            design = design_on(context.problem, design.open_arcs(context.problem))
        context.offer(design)
        context.statistics["warm_start"] = "kept"
    else:
        if context.problem.is_plain:
            offer_around(context, context.warm_arcs, engine)
        else:
            offer_planned(context, context.warm_arcs, opened.sites)
        context.statistics["warm_start"] = "repaired" if context.incumbent else "unused"
