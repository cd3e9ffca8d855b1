"""Finds what is wrong with a sweep's points, a question or a given solution, before anything is solved."""

import time
from collections.abc import Sequence
from itertools import islice

from netwright.errors import Fault, InputError, Unsupported
from netwright.methods.catalog import check
from netwright.model.instance import Instance
from netwright.model.limits import Limits
from netwright.model.names import Names
from netwright.model.options import Options, Questions
from netwright.model.solution import Solution
from netwright.studies.scenarios import SCALED
from netwright.studies.study import Point, located
from netwright.verify import verify

# Of processor time, spent on copies. A fault that is left unseen fails its own point, with the same message.
_MOST_SECONDS = 2.0
_MOST_FAULTS = 10
_ALWAYS_VALID = {"name", "close_arcs", *SCALED} - {"capacity_factor"}


def check_points(instance: Instance, points: Sequence[Point], options: Options, limits: Limits | None = None) -> None:
    """Raises InputError, or Unsupported if the algorithm does not fit a point."""
    # A fault in the algorithm's name or parameters is no point's own. Whether it fits depends on the point.
    try:
        check(instance, options.model_copy(update={"design": None}))
    except Unsupported:
        takes_all = False
    else:
        takes_all = options.algorithm == "auto" and options.design is None
    names = Names(instance)
    faults: dict[tuple[str | None, str], Fault] = {}
    deadline = time.thread_time() + _MOST_SECONDS
    for point in points:
        found = list(islice(point.scenario.naming_faults(names), _MOST_FAULTS))
        is_sure = takes_all and point.scenario.model_dump(exclude_defaults=True).keys() <= _ALWAYS_VALID
        if not found and not is_sure and time.thread_time() < deadline:
            found = _faults_of_copy(instance, point, options, limits or Limits())
        for fault in found:
            faults.setdefault((located(fault, point).path, fault.message), located(fault, point))
        if len(faults) >= _MOST_FAULTS or (found and point.given_at is None):
            break
    if faults:
        raise InputError(faults.values())


def check_questions(instance: Instance, questions: Questions, design: object = None) -> None:
    if questions.alternatives and design is not None:
        raise InputError(Fault("a given design has no alternatives; leave out one of the two", "alternatives"))
    if questions.safety and not instance.cases:
        raise InputError(Fault("the instance has no cases, so its design is that for the mean", "safety"))


def check_solution(instance: Instance, solution: Solution, path: str = "solution", of: str = "this instance") -> None:
    if faults := verify(instance, solution) if solution.has_design else ["it has no design"]:
        raise InputError(Fault(f"is not a solution of {of}: {faults[0]}", path))


def _faults_of_copy(instance: Instance, point: Point, options: Options, limits: Limits) -> list[Fault]:
    try:
        changed = point.scenario.apply(instance)
        limits.check(changed)
        check(changed, options)
    except InputError as error:
        return error.errors
    except Unsupported as error:
        raise Unsupported(f"At the point {point.name}: {error}") from None
    return []
