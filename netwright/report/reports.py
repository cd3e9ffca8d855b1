"""The reports: of a solution, of two side by side, and of a sweep."""

from collections.abc import Callable, Collection, Sequence
from itertools import compress

from netwright.errors import Fault, InputError
from netwright.formats import Export
from netwright.formats.reading import PathName
from netwright.formats.sweep_tables import write_sweep
from netwright.formats.writing import check_choice, pack, sheet_of, write_export
from netwright.model.instance import Instance
from netwright.model.margins import Margins
from netwright.model.solution import Solution
from netwright.model.sweep import SweepTable
from netwright.report import terms
from netwright.report.answer import answer, long_tables
from netwright.report.curve import curve_of
from netwright.report.difference import difference
from netwright.report.flows import mapped
from netwright.report.margins import leading_margins
from netwright.report.network import Network, describe
from netwright.report.plans import pages
from netwright.report.standalone import standalone
from netwright.results.alone import alone
from netwright.results.design import Result
from netwright.results.plan import named_arcs
from netwright.results.standing import marked
from netwright.results.sweep import leading, ranked

COMPARISON_FORMATS = ("html", "xlsx", "zip")
# Past this, the arcs that no design opens are only a haze on the map, and most of the file.
_MOST_IDLE_ARCS = 5_000
_MOST_MAPS = 24


def write_report(
    instance: Instance,
    solution: Solution,
    path: PathName,
    *,
    given_design: bool = False,
    margins: Margins | None = None,
) -> None:
    """Writes one HTML file with the map, the figures and the tables, which needs no network and prints well.

    A solve with `design` is shown as the price of that design. `given_design` does the same for any solution, such as
    that of a scenario that forces today's sites open. `margins`, from `marginal_values`, adds the leading ones.
    """
    if not _is_report(path):
        raise InputError(Fault("must end in .html", file=str(path)))
    solution = marked(solution, given_design=given_design)
    write_export(solution_report(instance.checked(), solution, margins=margins), path)


def solution_report(
    instance: Instance, solution: Solution, changes: Sequence[str] = (), margins: Margins | None = None
) -> Export:
    """`changes` are those of the scenario that made the instance, in words."""
    result = Result(instance, solution)
    plans = pages(result)
    shown = {"plans": plans} if plans else {"solution": mapped(result)}
    data = {"network": _drawn(instance, [solution]), "tables": long_tables(result), **shown}
    found = answer(solution, result)
    held = {plan["case"] for plan in plans}
    values = margins and leading_margins(result, margins)
    return standalone("solution", data, name=_title(instance), changes=changes, answer=found, held=held, margins=values)


def export_comparison(instances: Sequence[Instance], solutions: Sequence[Solution], format: str = "html") -> Export:
    """A report, a workbook, or a zip of CSV tables."""
    check_choice("format", format, COMPARISON_FORMATS)
    found = difference(instances, *solutions)
    if format != "html":
        return pack({name: sheet_of(table) for name, table in found.changes["tables"].items()}, format)
    networks = [_drawn(instance, solutions) for instance in instances]
    maps = [mapped(result, **found.shown) for result in map(Result, instances, solutions)]
    data = {"networks": networks, "solutions": maps, "changes": found.changes}
    return standalone("comparison", data, names=list(map(_title, instances)), difference=found)


def write_sweep_result(
    instance: Instance, table: SweepTable, solution_at: Callable[[int], Solution | None], path: PathName
) -> None:
    """As a report, or in any format of `write_sweep`."""
    if not _is_report(path):
        return write_sweep(table, path)
    found = {position: solution_at(position) for position in mapped_points(table)}
    solutions = {position: solution for position, solution in found.items() if solution}
    write_export(sweep_report(instance, table, solutions), path)


def mapped_points(table: SweepTable) -> list[int]:
    """The points whose maps a report holds: the worst of losses, or an even sample; and the one that leads."""
    items = table.items
    answered = [at for at in ranked(table) if items[at].objective is not None or items[at].status == "infeasible"]
    step = 1 if table.of_losses else 1 + (len(answered) - 1) // _MOST_MAPS
    sample = answered[:: step or 1][:_MOST_MAPS]
    return [at for at in answered if at in {*sample, leading(table)}]


def sweep_report(instance: Instance, table: SweepTable, solutions: dict[int, Solution]) -> Export:
    chances = dict(instance.columns("cases").rows("id", "probability"))
    likeliest = max(chances, key=chances.__getitem__, default=None)
    maps = {at: mapped(alone(solution), likeliest) for at, solution in solutions.items()}
    data = {"network": _drawn(instance, solutions.values()), "solutions": maps}
    return standalone("sweep", data, name=_title(instance), sweep=table, curve=curve_of(table), mapped=set(maps))


def _is_report(path: PathName) -> bool:
    return str(path).lower().endswith((".html", ".htm"))


def _title(instance: Instance) -> str:
    return instance.name or terms.UNTITLED


def _drawn(instance: Instance, solutions: Collection[Solution]) -> Network:
    network = describe(instance)
    if len(instance.arcs) > _MOST_IDLE_ARCS:
        is_named = instance.columns("arcs").among(set().union(*map(named_arcs, solutions))).tolist()
        network["arcs"] = {field: list(compress(values, is_named)) for field, values in network["arcs"].items()}
    return network | {"measures": [], "cases": [], "periods": []}
