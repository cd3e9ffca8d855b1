"""A sweep on this machine, one point after another."""

import os
import threading
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from typing import Any, Literal

from pydantic import PrivateAttr

from netwright.errors import InputError, Unsupported
from netwright.model.instance import Instance
from netwright.model.options import Options
from netwright.model.solution import Solution
from netwright.model.sweep import SweepItem, SweepTable
from netwright.solver import solve
from netwright.studies.bar import Bar
from netwright.studies.checking import check_points, check_solution
from netwright.studies.nearness import Place, nearest, places_of
from netwright.studies.scenarios import Scenario
from netwright.studies.study import Point, Study, uncounted_sites
from netwright.studies.table import BASE_NAME, FIGURES, Outline, tabulate

# Where the unchanged instance stands among the points' positions.
_BASE = -1


class SweepResult(SweepTable):
    """The table, and behind it each point's instance and solution."""

    _instance: Instance = PrivateAttr()
    _scenarios: list[Scenario] = PrivateAttr()
    _solutions: dict[int, bytes] = PrivateAttr()

    def instance(self, position: int | None) -> Instance:
        """That of `items[position]`, or with None of the base."""
        return self._instance if position is None else self._scenarios[position].apply(self._instance)

    def solution(self, position: int | None) -> Solution | None:
        """That of `items[position]`, or with None of the base. None if it failed or was not reached."""
        return _unpacked(self._solutions.get(_BASE if position is None else range(len(self.items))[position]))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes .json, .xlsx, .zip, .csv for the points alone, a folder of CSV tables, or an .html report."""
        from netwright.report.reports import write_sweep_result

        write_sweep_result(self._instance, self, self.solution, path)


def sweep(
    instance: Instance,
    scenarios: Iterable[Scenario | Mapping[str, Any]] | None = None,
    *,
    vary: Mapping[str, Any] | None = None,
    close_each: Literal["site", "arc"] | None = None,
    base: Solution | None = None,
    solve_base: bool = True,
    progress: bool | None = None,
    on_point: Callable[[SweepItem], None] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> SweepResult:
    """Solve many scenarios of an instance, each warm from the nearest before it. docs/what-ifs.md has the forms.

    `options` are those of `solve`, and hold for each point. Differences are from `base`, a solution of the unchanged
    instance, which is found first if it is not given. `progress` draws a bar, by default only on a terminal. Setting
    `stop` keeps the points solved so far.

    Raises `InputError` or `Unsupported` before any point is solved. A point that fails later says so in its row.
    """
    if not isinstance(instance, Instance):
        raise InputError("sweep takes an Instance: make one with netwright.read or Instance.model_validate")
    instance = instance.checked()
    study = Study.of(scenarios, vary, close_each)
    chosen = Options.model_validate({name: value for name, value in options.items() if value is not None})
    if base is not None:
        check_solution(instance, base, "base", "the unchanged instance")
    points = study.points(instance, Outline.of(base) if base else None)
    check_points(instance, points, chosen)
    with closing(Bar(progress)) as bar:
        run = _Run(instance, chosen, stop or threading.Event(), bar)
        if base is not None:
            run.keep(_BASE, SweepItem(name=BASE_NAME), base, {})
        elif close_each:
            bar.expect(1)
            run.solve(_BASE, None, {})
            points = [] if run.stop.is_set() else study.points(instance, run.outlines.get(_BASE, Outline()))
            check_points(instance, points, chosen)
        places = places_of(instance, [point.scenario for point in points])
        # A point that changes nothing is the base already.
        unchanged = places.index({}) if {} in places and _BASE not in run.items else None
        needs_base = solve_base and unchanged is None and _BASE not in run.items
        bar.expect(len(points) + needs_base)
        if needs_base:
            run.solve(_BASE, None, {})
        for position, (point, place) in enumerate(zip(points, places, strict=True)):
            is_reached = not run.stop.is_set()
            run.solve(position, point, place)
            if on_point and is_reached:
                on_point(run.items[position])
    result = run.result(points, _BASE if unchanged is None else unchanged)
    result.of_losses = study.of_losses
    return result


class _Run:
    def __init__(self, instance: Instance, options: Options, stop: threading.Event, bar: Bar) -> None:
        self._instance, self._options, self.stop, self._bar = instance, options, stop, bar
        self.items: dict[int, SweepItem] = {}
        self.outlines: dict[int, Outline] = {}
        # Packed, since a thousand solutions of a large study would not fit in memory as objects.
        self._solutions: dict[int, bytes] = {}
        self._designs: dict[int, Place] = {}
        # The nearest point is mostly the one before, and unpacking it would take half as long as solving.
        self._latest: dict[int, Solution] = {}

    def solve(self, position: int, point: Point | None, place: Place) -> None:
        item = SweepItem(name=point.name, values=point.values) if point else SweepItem(name=BASE_NAME)
        if self.stop.is_set():
            self.items[position] = item.model_copy(update={"state": "stopped"})
            return
        options = dict(self._options)
        if (source := nearest(place, self._designs)) is not None:
            options["warm_start"] = self._latest.get(source) or _unpacked(self._solutions[source])
        self._bar.begin(item.name)
        try:
            changed = point.scenario.apply(self._instance) if point else self._instance
            self.keep(position, item, solve(changed, **options, on_progress=self._bar.hear, stop=self.stop), place)
        except Exception as error:
            is_input = isinstance(error, InputError | Unsupported)
            why = str(error) if is_input else f"the solver raised {type(error).__name__}: {error}"
            self.items[position] = item.model_copy(update={"state": "failed", "error": why})
        self._bar.advance()

    def keep(self, position: int, item: SweepItem, solution: Solution, place: Place) -> None:
        figures = {name: getattr(solution, name) for name in FIGURES}
        state = "stopped" if solution.stop_reason == "stopped" else "succeeded"
        self.outlines[position] = Outline.of(solution)
        self.items[position] = self.outlines[position].fill(item.model_copy(update=figures | {"state": state}))
        self._solutions[position] = zlib.compress(solution.model_dump_json().encode(), level=1)
        if solution.has_design:
            self._designs[position] = place
            self._latest = {position: solution}

    def result(self, points: list[Point], base_at: int) -> SweepResult:
        base = self.items.get(base_at)
        table = tabulate(
            base and base.model_copy(update={"name": BASE_NAME}),
            [self.items[position] for position in range(len(points))],
            (site.id for site in self._instance.sites),
            uncounted_sites(self._instance, points),
            (arc for position, outline in self.outlines.items() if position != _BASE for arc in outline.open_arcs),
        )
        table.given_design = self._options.design is not None
        result = SweepResult(**dict(table))
        result._instance, result._scenarios = self._instance, [point.scenario for point in points]
        result._solutions = self._solutions | ({_BASE: self._solutions[base_at]} if base_at in self._solutions else {})
        return result


def _unpacked(packed: bytes | None) -> Solution | None:
    return Solution.model_validate_json(zlib.decompress(packed)) if packed else None
