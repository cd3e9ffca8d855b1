"""The instance and solution files that commands read and write."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netwright.cli.console import tell
from netwright.errors import Fault, InputError, quoted

if TYPE_CHECKING:
    from netwright.model.instance import Instance

ROUTINGS = ("split", "single_path", "shortest_path")
# Each flag's part of the mapping, its form and its meaning.
ASSIGNMENTS = {
    "table": ("tables", "NAME=ROLE", "read a table in that role, as in 'Sheet2=customers'; NAME=ignore leaves it out"),
    "column": (
        "columns",
        "HEADER=FIELD",
        "read a column as that field, as in 'km=length'; HEADER=ignore leaves it out",
    ),
    "unit": ("units", "HEADER=UNIT", "a column's unit, as in 'Load=kg'; or a unit's size, as in 'pallet=500 kg'"),
    "value": ("values", "TEXT=VALUE", "what to read in place of a cell's text, as in 'Liège=Liege'"),
    "rows": ("rows", "KIND=read|skip", "what to do with a table's doubtful rows, as in 'Lanes.repeated=skip'"),
    "only": ("only", "HEADER=VALUE", "read only the rows with that value, as in 'Year=2031'"),
    "setting": ("settings", "NAME=VALUE", "as a row of a settings sheet, as in 'max warehouses=5'"),
    "default": ("defaults", "FIELD=VALUE", "a field's value where a table gives none, as in 'undirected=yes'"),
}


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="the instance: a workbook, tables (several files, a folder or a .zip), .json, or a network format",
    )
    parser.add_argument("--routing", choices=ROUTINGS, help="in place of the file's routing rule")
    group = parser.add_argument_group("reading tables", "`netwright inspect` shows how they are read without these.")
    for name, (_, form, meaning) in ASSIGNMENTS.items():
        group.add_argument(f"--{name}", action="append", default=[], metavar=form, help=meaning)
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark, to settle numbers like 1,234")
    group.add_argument("--encoding", metavar="NAME", help="of text files, such as cp1251 (default: detected)")
    group.add_argument("--hidden-rows", choices=("read", "skip"), help="in a workbook (default: ask)")
    group.add_argument(
        "--leave-out-rest", action="store_true", default=None, help="leave out all that is not understood, unasked"
    )
    group.add_argument("--mapping", metavar="FILE", help="all these choices, as `inspect --save-mapping` wrote them")


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """What `add_instance_arguments` asked for, as the reader's options."""
    from netwright.formats.reading import mapping_of

    parts: dict[str, Any] = {
        part: dict(assignment(text, f"--{name}", last=name != "default") for text in getattr(arguments, name))
        for name, (part, _, _) in ASSIGNMENTS.items()
    }
    parts |= {name: getattr(arguments, name) for name in ("decimal", "encoding", "hidden_rows", "leave_out_rest")}
    return {"routing": arguments.routing, "mapping": mapping_of(arguments.mapping, **parts)}


def load_instance(arguments: argparse.Namespace) -> Instance:
    """Reads the files, asking what must be asked, and prints the warnings."""
    from netwright.cli.questions import read_asking

    instance = read_asking(arguments.files, **reading_options(arguments), mapping_file=arguments.mapping)
    print_warnings(instance)
    return instance


def print_warnings(instance: Instance) -> None:
    for warning in instance.warnings:
        tell(f"warning: {warning}")


def assignment(text: str, flag: str, last: bool = False) -> tuple[str, str]:
    """Splits NAME=VALUE at its first equals sign, or its last."""
    name, sign, value = text.rpartition("=") if last else text.partition("=")
    if not sign or not name.strip():
        raise InputError(Fault(f"needs the form NAME=VALUE, not {quoted(text)}", path=flag))
    return name.strip(), value.strip()


def add_output_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="a .json, .xlsx, .zip, .mps or .lp file, or a folder for CSV tables; by default, JSON on standard output",
    )


def check_writable(output: str) -> None:
    """Fails before the work, rather than after it."""
    path = Path(output)
    if not path.parent.is_dir():
        raise InputError(Fault(f"the folder {path.parent} does not exist", file=output))
    if path.is_dir() and path.suffix:
        raise InputError(Fault("is a folder", file=output))
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(Fault("cannot be written: permission denied", file=output))


def check_output(output: str, inputs: list[str], formats: tuple[str, ...]) -> str | None:
    """The format in which a result can be written there; None for a folder."""
    from netwright.formats.writing import format_of

    check_writable(output)
    if os.path.isfile(output) and any(os.path.exists(path) and os.path.samefile(output, path) for path in inputs):
        raise InputError(Fault("is also an input, which the result would overwrite", file=output))
    return "html" if is_report(output) else format_of(output, formats)


def print_json(text: str) -> None:
    """JSON is UTF-8, whatever the terminal's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.rstrip("\n").encode() + b"\n")
    sys.stdout.buffer.flush()


def save_instance(instance: Instance, output: str | None) -> None:
    """Writes to the file, or to standard output without one."""
    from netwright.formats import to_json, write

    if output in (None, "-"):
        print_json(to_json(instance))
    else:
        write(instance, str(output))
        tell(f"Wrote {output}: {describe_size(instance)}.")


def describe_size(instance: Instance) -> str:
    demand = "node supplies" if instance.has_supplies else f"{len(instance.commodities):,} commodities"
    sites = f" ({count:,} {'site' if count == 1 else 'sites'})" if (count := len(instance.sites)) else ""
    return f"{len(instance.nodes):,} nodes{sites}, {len(instance.arcs):,} arcs, {demand}"


def is_report(output: str) -> bool:
    return output.lower().endswith((".html", ".htm"))
