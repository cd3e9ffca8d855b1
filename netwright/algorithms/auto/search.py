"""Choose the method that suits the problem's structure, after dropping what cannot bind.

The methods combine within themselves: each starts from a quick design, and `lagrangian` and `ip_search` share their
threads among several bounds and heuristics by how fast each closes the gap.
"""

from netwright.algorithms.auto.parameters import AutoParameters
from netwright.algorithms.auto.structure import choose, simplified
from netwright.algorithms.catalog import ALGORITHMS
from netwright.algorithms.dicut.from_commodities import run_as_supplies
from netwright.heuristics.routing import route
from netwright.model.design import Design
from netwright.search.context import Context


def run(context: Context, parameters: AutoParameters) -> None:
    problem, simplifications = simplified(context.problem)
    name, reason = choose(problem)
    context.statistics |= {"chosen": name, "choice": f"Chose {name}: {'; '.join([*simplifications, reason])}."}
    settings = ALGORITHMS[name].parameters(**parameters.model_dump(exclude_unset=True))
    inner = context
    if problem is not context.problem:

        def translate(design: Design) -> Design | None:
            if problem.routing == context.problem.routing:
                return design
            # With no capacity in the way, routing again puts each commodity on one path.
            return route(problem, design.open_arcs(problem), settings.lp_engine, context).design

        inner = context.relaxed(problem, threads=context.threads, translate=translate)
        inner.offer(context.incumbent)
    if name == "dicut" and not problem.has_supplies:
        run_as_supplies(inner, settings)  # type: ignore[arg-type]
    else:
        ALGORITHMS[name].load()(inner, settings)
