"""`netwright inspect`: say how files are read, and solve nothing."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from netwright.cli.console import Commands, ExitCode, figure, printable, table, tell
from netwright.cli.files import add_instance_arguments, check_writable, print_json, reading_options

if TYPE_CHECKING:
    from netwright.formats.account import Account, TableAccount, Totals

_MOST_COLUMNS = 40


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("inspect", help="show how files are read: tables, columns, units and totals")
    add_instance_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the account as JSON")
    parser.add_argument("--save-mapping", metavar="OUT", help="save this reading's choices, for --mapping")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.cli.questions import save_mapping, with_flags
    from netwright.formats import inspect
    from netwright.formats.reader import other_faults

    if arguments.save_mapping:
        check_writable(arguments.save_mapping)
    account = inspect(arguments.files, **reading_options(arguments))
    if arguments.json:
        print_json(account.model_dump_json(indent=2))
    else:
        print(printable("\n".join(_lines(account))), flush=True)
    for warning in account.warnings:
        tell(f"warning: {warning}")
    for fault in with_flags(account.questions, other_faults(account)):
        tell(f"error: {fault}")
    if arguments.save_mapping:
        save_mapping(account.mapping, arguments.save_mapping)
    return ExitCode.BAD_INPUT if account.errors else ExitCode.OK


def _lines(account: Account) -> Iterator[str]:
    for each in account.tables:
        if each.role:
            yield from _table(each)
    if account.left_out:
        yield "Left out"
        for part in account.left_out:
            place = f", column {part.column}" if part.column else f", row {part.row}" if part.row else ""
            yield f"  {part.table}{place}: {part.reason}"
        yield ""
    if account.units:
        yield f"Units    {', '.join(f'{kind} in {unit}' for kind, unit in account.units.items())}"
    if account.totals:
        yield from _totals(account.totals)


def _table(read: TableAccount) -> Iterator[str]:
    yield f"{read.name}: {read.role}, {read.rows:,} {'row' if read.rows == 1 else 'rows'}"
    rows = []
    for column in read.columns:
        unit = (column.unit or "") + (f" x {column.factor:.6g}" if column.factor != 1 else "")
        rows.append((column.header, column.field or "-", unit, ", ".join(column.samples)))
    yield from (f"  {line}" for line in table(("Column", "Field", "Unit", "Values"), rows, 4, _MOST_COLUMNS))
    yield ""


def _totals(totals: Totals) -> Iterator[str]:
    counts = totals.model_dump(include={"nodes", "sites", "arcs", "commodities", "sources", "limits", "measures"})
    yield f"Network  {', '.join(f'{name} {count:,}' for name, count in counts.items() if count)}"
    for label, names in (("Periods", totals.periods), ("Cases", totals.cases)):
        if names:
            yield f"{label:9}{', '.join(names[:12])}{' …' * bool(names[12:])}"
    first = f", in {', '.join(totals.periods[:1] + totals.cases[:1])}" if totals.periods or totals.cases else ""
    yield f"Demand   {_balance(totals.demand, totals.supply)}{first}"
    for product in totals.products:
        yield f"  {product.product or '(no product)'}: {_balance(product.demand, product.supply)}"


def _balance(demand: float, supply: float | None) -> str:
    return figure(demand) + ("" if supply is None else f", against a supply of {figure(supply)}")
