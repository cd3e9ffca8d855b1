"""An instance and a solution as a notebook shows them. The map is plain SVG, so that it survives in a saved file."""

from contextlib import suppress

import numpy as np

from netwright.errors import InputError
from netwright.model.instance import ALL_TABLES, Instance
from netwright.model.solution import Solution
from netwright.model.table import Table
from netwright.report.answer import figures_of
from netwright.report.basemap import STEPS
from netwright.report.network import describe
from netwright.report.templating import shared_templates
from netwright.results.alone import alone
from netwright.results.design import Result

# The busiest. More would only make the notebook's file large.
_MOST_ARCS = 2_000
# In the steps of a base map.
_MARGIN = 1_300
_PIXEL = 40


def instance_html(instance: Instance) -> str:
    counts = {table: len(getattr(instance, table)) for table in ALL_TABLES}
    return shared_templates().get_template("notebook/instance.html").render(instance=instance, counts=counts)


def solution_html(solution: Solution, instance: Instance | None) -> str:
    """Without its instance, or once that has been changed beyond recognition, the places are laid out automatically."""
    result = alone(solution)
    with suppress(InputError):
        result = Result(instance.checked(), solution) if instance else result
    plan = result.plan()
    links = sorted(plan.open_arcs, key=lambda link: -link.flow)[:_MOST_ARCS]
    arcs = result.columns("arcs")
    drawn = Table.over(arcs.take(arcs.find(link.id for link in links)))
    network = describe(result.instance.model_copy(update={"arcs": drawn}))
    nodes = network["nodes"]
    places = {
        name: (round(STEPS * x), round(STEPS * y)) for name, x, y in zip(*map(nodes.get, ("id", "x", "y")), strict=True)
    }
    template = shared_templates().get_template("notebook/solution.html")
    return template.render(
        answer=figures_of(solution, None),
        plan=plan,
        links=links,
        places=places,
        land=network["map"] and _coasts(network["map"]["land"]),
    )


def _coasts(rings: list[list[int]]) -> str:
    """As a path, cut to the picture and thinned to its pixels."""
    paths = []
    for ring in rings:
        points = np.reshape(ring, (-1, 2)).cumsum(axis=0).clip(-_MARGIN, STEPS + _MARGIN) // _PIXEL * _PIXEL
        moves = np.diff(points, axis=0, prepend=0)
        moves = moves[moves.any(axis=1)].ravel().tolist()
        if moves[6:]:
            paths.append("M{} {}l".format(*moves) + " ".join(map(str, moves[2:])) + "z")
    return "".join(paths)
