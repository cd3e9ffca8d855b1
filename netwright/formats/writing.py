"""Instances, solutions and the template, as downloads or as files."""

import gzip
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from netwright.collector import collector_paused
from netwright.errors import Fault, InputError, quoted
from netwright.formats.archives import path_of
from netwright.formats.geojson import to_geojson
from netwright.formats.instance_tables import PLANNING_TABLES, instance_tables
from netwright.formats.json_files import to_json
from netwright.formats.reading import PathName
from netwright.formats.sheets import Sheet, to_csv, to_workbook, to_zip
from netwright.model.instance import Instance
from netwright.model.solution import Solution
from netwright.results.design import Result
from netwright.results.rows import ROWS, Table

MODEL_FORMATS = ("mps", "lp")
INSTANCE_FORMATS = ("json", "xlsx", "zip", *MODEL_FORMATS)
SOLUTION_FORMATS = ("json", "csv", "xlsx", "zip", "geojson")
TEMPLATE_FORMATS = ("xlsx", "zip")

_MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
    "geojson": "application/geo+json",
    "html": "text/html; charset=utf-8",
    **dict.fromkeys(MODEL_FORMATS, "text/plain"),
}
_NUMBER_FORMATS = {
    "objective": "#,##0.00",
    "lower_bound": "#,##0.00",
    "cost_per_unit": "#,##0.00##",
    "utilization": "0.0%",
    "gap": "0.00%",
    "share": "0%",
    "probability": "0.0#%",
    **dict.fromkeys(("cost", "today", "design", "saving"), "#,##0.00"),
    "seconds": "0.0",
    "difference": "+#,##0.00;-#,##0.00;0",
    "relative_difference": "+0.0%;-0.0%;0.0%",
}
_NOTES = {
    "cost_per_unit": "For each unit served. The price of demand turned away is left out.",
    "usable_capacity": "The lesser of the arc's own capacity and that of the modules bought.",
    "forward_flow": "The part of the flow that runs from 'from' to 'to'.",
    "return_flow": "The part of the flow that runs from 'to' to 'from'.",
    "duplex": "If so, each direction has the whole capacity, and the utilization is that of the busier one.",
    "counted_cost": "Its part of the objective: times its probability and, but for opening and closing, its weight.",
    "slack": "How far the value is from its nearer bound.",
    "waits": "The number of periods that it waits, and where. A route is listed in the period in which it arrives.",
    "gap": "No design of this point is cheaper by more than this share.",
    "difference": "This less the base. A change in cost that is smaller than the two gaps may mean nothing.",
    "open_in": "The number of points in which it is open, of those that have a design.",
}


@dataclass(frozen=True)
class Export:
    """A file's content, and its format, which is also its extension."""

    content: bytes
    format: str

    @property
    def media_type(self) -> str:
        return _MEDIA_TYPES[self.format]


@collector_paused()
def export_instance(instance: Instance, format: str) -> Export:
    """As JSON, a workbook, or a zip of CSV tables. Each reads back to an equal instance, as a model does not."""
    check_choice("format", format, INSTANCE_FORMATS)
    if format in MODEL_FORMATS:
        from netwright.methods.compact.export import model_file  # no other format needs a solver

        return Export(model_file(instance, format), format)
    return Export(to_json(instance).encode(), format) if format == "json" else pack(_tables(instance), format)


@collector_paused()
def export_solution(instance: Instance, solution: Solution, format: str, table: str = "open_arcs") -> Export:
    """`csv` gives the one `table`; `zip` and `xlsx` give them all."""
    check_choice("format", format, SOLUTION_FORMATS)
    check_choice("table", table, tuple(ROWS))
    if format == "json":
        return Export(to_json(solution).encode(), format)
    if format == "geojson":
        return Export(json.dumps(to_geojson(instance, solution), ensure_ascii=False).encode(), format)
    if format == "csv":
        return Export(to_csv(sheet_of(Result(instance, solution).table(table))), format)
    return pack(_sheets(Result(instance, solution)), format)


def sheet_of(table: Table) -> Sheet:
    formats = {name: "#,##0.00" for name in table if name.endswith("_cost")} | _NUMBER_FORMATS
    return Sheet(list(table), list(zip(*table.values(), strict=True)), formats, _NOTES)


def _sheets(result: Result, folder: PathName | None = None) -> dict[str, Sheet]:
    """A table that an earlier solution left in the folder must not pass for this one's, so it is written over."""
    left = {name: result.table(name) for name in ROWS if folder and Path(folder, f"{name}.csv").exists()}
    return {name: sheet_of(table) for name, table in (result.tables() | left).items()}


def template(format: str, filled_with: Instance | None = None) -> Export:
    """The tables with every column, empty or filled with an example."""
    check_choice("format", format, TEMPLATE_FORMATS)
    return pack(_template_tables(filled_with), format)


def write(instance: Instance, path: PathName) -> None:
    """Writes .json, .xlsx, .zip, .mps or .lp, perhaps with .gz. A path with no extension becomes a folder of tables."""
    instance = instance.checked()
    write_file(
        path, INSTANCE_FORMATS, lambda format: export_instance(instance, format), lambda: _tables(instance, path)
    )


def write_solution(instance: Instance, solution: Solution, path: PathName) -> None:
    """As `write`, and also .geojson, and .csv for the open arcs."""
    instance = instance.checked()
    result = Result(instance, solution)
    write_file(
        path,
        SOLUTION_FORMATS,
        lambda format: export_solution(instance, solution, format),
        lambda: _sheets(result, path),
    )


def write_export(export: Export, path: PathName) -> None:
    try:
        _replace(Path(path), export.content)
    except OSError as error:
        raise InputError(Fault(f"cannot be written: {error.strerror}", file=os.fspath(path))) from None


def write_template(path: PathName, filled_with: Instance | None = None) -> None:
    write_file(
        path, TEMPLATE_FORMATS, lambda format: template(format, filled_with), lambda: _template_tables(filled_with)
    )


def format_of(path: PathName, formats: tuple[str, ...]) -> str | None:
    """The format that a path asks for; None for a folder."""
    extension = path_of(os.fspath(path)).suffix.lower().removeprefix(".")
    if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
        return formats[0]
    if not extension or os.fspath(path).endswith(os.sep) or (os.path.isdir(path) and extension not in formats):
        return None
    if extension not in formats:
        choices = ", ".join(f".{format}" for format in formats)
        raise InputError(Fault(f"must end in {choices}, or be a folder for CSV tables", file=os.fspath(path)))
    return extension


def _tables(instance: Instance, folder: PathName | None = None) -> dict[str, Sheet]:
    """An empty planning table is written only over one that an earlier instance left in the folder."""
    return {
        name: sheet
        for name, sheet in instance_tables(instance).items()
        if sheet.rows or name not in PLANNING_TABLES or (folder is not None and Path(folder, f"{name}.csv").exists())
    }


def _template_tables(filled_with: Instance | None) -> dict[str, Sheet]:
    return instance_tables(filled_with or Instance(arcs=[]), every_column=True)


def pack(sheets: Mapping[str, Sheet], format: str) -> Export:
    return Export(to_workbook(sheets) if format == "xlsx" else to_zip(sheets), format)


def check_choice(name: str, given: str, choices: tuple[str, ...]) -> None:
    if given not in choices:
        raise InputError(Fault(f"must be one of {', '.join(choices)}, not {quoted(given)}", path=name))


@collector_paused()
def write_file(
    path: PathName, formats: tuple[str, ...], export: Callable[[str], Export], tables: Callable[[], dict[str, Sheet]]
) -> None:
    format = format_of(path, formats)
    target = Path(path)
    try:
        if format is None:
            target.mkdir(exist_ok=True)
            for name, sheet in tables().items():
                _replace(target / f"{name}.csv", to_csv(sheet))
        else:
            content = export(format).content
            _replace(target, gzip.compress(content, mtime=0) if target.suffix.lower() == ".gz" else content)
    except OSError as error:
        raise InputError(Fault(f"cannot be written: {error.strerror}", file=str(target))) from None


def _replace(path: Path, content: bytes) -> None:
    """A write that fails, as on a full disk, leaves the earlier file whole."""
    if path.is_symlink() or (path.exists() and not path.is_file()):
        path.write_bytes(content)
        return
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content)
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
