"""`netwright scenario`: write a changed copy of an instance."""

import argparse
import json
from contextlib import suppress
from typing import Any

from netwright.cli.console import Commands, ExitCode
from netwright.cli.files import (
    add_instance_arguments,
    add_output_argument,
    assignment,
    load_instance,
    print_warnings,
    save_instance,
)

_FACTORS = ("demand", "supply", "fixed_cost", "unit_cost", "capacity", "max_transit_time")
_LISTS = {
    "drop": ("--drop", "FIELD", "clear it everywhere: capacity, limits, cases and so on"),
    "close_arcs": ("--close", "ARC", "never open it: an id or 'A->B'"),
    "force_arcs": ("--force", "ARC", "always open this arc"),
    "close_sites": ("--close-site", "NODE", "never open this site"),
    "force_sites": ("--force-site", "NODE", "always open this site"),
}
_TABLES = {part: f"{part}s" for part in ("node", "arc", "source", "limit", "measure", "case", "period")}
_TABLES["commodity"] = "commodities"


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("scenario", help="write a changed copy of an instance")
    add_instance_arguments(parser)
    changes = parser.add_argument_group("changes")
    changes.add_argument("--changes", metavar="JSON_FILE", help="a scenario, to which the flags below add")
    changes.add_argument("--name", help="the copy's name")
    for field in _FACTORS:
        changes.add_argument(f"--{field.replace('_', '-')}-factor", metavar="X", help=f"scale every {field}")
    for field, (flag, value, purpose) in _LISTS.items():
        changes.add_argument(flag, dest=field, action="append", default=[], metavar=value, help=purpose)
    changes.add_argument(
        "--survive", choices=("sites", "depots", "arcs"), help="the design must outlive the loss of any one"
    )
    for part in _TABLES:
        changes.add_argument(
            f"--{part}",
            action="append",
            default=[],
            nargs=2,
            metavar=("NODE[/PRODUCT]" if part == "source" else "ID", "FIELD=VALUE"),
            help=f"change one {part}; an empty value restores the default",
        )
    add_output_argument(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.studies.scenarios import Scenario

    # The new routing rule may fit only after the other changes.
    parent = load_instance(argparse.Namespace(**vars(arguments) | {"routing": None}))
    changed = Scenario.model_validate(_changes(arguments)).apply(parent)
    print_warnings(changed)
    save_instance(changed, arguments.output)
    return ExitCode.OK


def _changes(arguments: argparse.Namespace) -> dict[str, Any]:
    from netwright.formats.reading import read_json_file
    from netwright.studies.scenarios import Scenario

    changes = Scenario.model_validate(read_json_file(arguments.changes) if arguments.changes else {}).model_dump()
    for name in ("name", "routing", "survive", *(f"{field}_factor" for field in _FACTORS)):
        if getattr(arguments, name) is not None:
            changes[name] = getattr(arguments, name)
    for field in _LISTS:
        changes[field] += getattr(arguments, field)
    for part, table in _TABLES.items():
        for name, text in getattr(arguments, part):
            field, value = assignment(text, f"--{part}")
            changes[table].setdefault(name, {})[field] = _value(value)
    return changes


def _value(text: str) -> Any:
    """Text, for the model to convert and check; but a list or an object, such as an arc's modules, is JSON."""
    if text.startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            return json.loads(text)
    return text or None
