"""The options of a solve, whether it runs here or on a server."""

from __future__ import annotations

import argparse
import json
import os
from typing import TYPE_CHECKING, Any

from netwright.cli.console import tell
from netwright.cli.files import add_instance_arguments, assignment, check_output

if TYPE_CHECKING:
    from netwright.model.instance import Instance
    from netwright.model.solution import Solution

_PLAIN_OPTIONS = ("algorithm", "time_limit", "gap", "threads", "seed")


def add_solve_arguments(parser: argparse.ArgumentParser) -> None:
    """The instance, the options, and where the result goes."""
    add_instance_arguments(parser)
    add_options(parser)
    questions = parser.add_argument_group("once there is a design", "Each may take the time limit once more.")
    questions.add_argument("--alternatives", type=int, metavar="N", help="list the N cheapest designs")
    questions.add_argument("--safety", action="store_true", help="with cases: price the design for their mean too")
    add_result_arguments(parser, "a .json, .xlsx, .zip, .geojson or .csv file")


def add_result_arguments(parser: argparse.ArgumentParser, files: str) -> None:
    results = parser.add_argument_group("results")
    results.add_argument("-o", "--output", metavar="OUT", help=f"an .html report; {files}; or a folder")
    results.add_argument("--json", action="store_true", help="print the result's JSON in place of the summary")
    results.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def add_options(parser: argparse.ArgumentParser) -> None:
    options = parser.add_argument_group("solving")
    options.add_argument("--algorithm", metavar="A", help="see `netwright algorithms` (default: auto)")
    options.add_argument("--time-limit", type=float, metavar="S", help="in seconds (default: 60)")
    options.add_argument("--gap", type=float, metavar="G", help="stop within this share of the bound (default: 0.0001)")
    options.add_argument("--threads", type=int, metavar="N", help="(default: the cores, up to 4)")
    options.add_argument("--seed", type=int, metavar="N", help="(default: 0)")
    options.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="an algorithm's parameter")
    options.add_argument("--warm-start", metavar="SOLUTION", help="start from this solution's design")
    options.add_argument(
        "--design",
        metavar="DESIGN",
        help="price this design, and only route: `existing`; a solution's file; or arc ids, as a,b or in a file",
    )


def options_of(arguments: argparse.Namespace, instance: Instance) -> dict[str, Any]:
    """The keyword arguments of `solve` that were given. Also checks that the result can be written."""
    options = given_options(arguments, instance)
    if arguments.output not in (None, "-"):
        _check_output(arguments.output, arguments.files, instance)
    return options


def questions_of(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"alternatives": arguments.alternatives, "safety": arguments.safety}


def given_options(arguments: argparse.Namespace, instance: Instance) -> dict[str, Any]:
    from netwright.formats import read_solution

    options = {name: value for name in _PLAIN_OPTIONS if (value := getattr(arguments, name)) is not None}
    if arguments.set:
        options["parameters"] = {key: _value(text) for key, text in (assignment(s, "--set") for s in arguments.set)}
    if arguments.warm_start is not None:
        options["warm_start"] = read_solution(arguments.warm_start)
    if arguments.design is not None:
        options["design"] = _design(arguments.design, instance)
    return options


def _value(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def _design(text: str, instance: Instance) -> list[str] | Solution | str:
    from netwright.formats.designs import read_design

    names = [name.strip() for name in text.split(",") if name.strip()]
    if text == "existing":
        return text
    if set(instance.columns("arcs")["id"]).issuperset(names) or not os.path.exists(text):
        return names
    return read_design(text)


def _check_output(output: str, inputs: list[str], instance: Instance) -> None:
    from netwright.formats.geojson import check_placed
    from netwright.formats.writing import SOLUTION_FORMATS

    if check_output(output, inputs, SOLUTION_FORMATS) == "geojson" and (warning := check_placed(instance)):
        tell(f"warning: {warning}")
