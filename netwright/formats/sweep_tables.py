"""A sweep's result as a download or a file."""

from netwright.formats.reading import PathName
from netwright.formats.sheets import CELL_CHARACTERS, Sheet, to_csv
from netwright.formats.writing import Export, check_choice, pack, sheet_of, write_file
from netwright.model.sweep import SweepTable
from netwright.results.sweep import sweep_tables

SWEEP_FORMATS = ("json", "csv", "xlsx", "zip")


def export_sweep(result: SweepTable, format: str, table: str = "points") -> Export:
    """`csv` gives the one `table`; `zip` and `xlsx` give them all."""
    check_choice("format", format, SWEEP_FORMATS)
    sheets = _sheets(result)
    check_choice("table", table, tuple(sheets))
    if format == "json":
        return Export(result.model_dump_json(indent=1).encode(), format)
    return Export(to_csv(sheets[table]), format) if format == "csv" else pack(sheets, format)


def write_sweep(result: SweepTable, path: PathName) -> None:
    write_file(path, SWEEP_FORMATS, lambda format: export_sweep(result, format), lambda: _sheets(result))


def _sheets(result: SweepTable) -> dict[str, Sheet]:
    tables = sweep_tables(result)
    # A list of thousands of sites must not cost the user the whole workbook.
    for column in (column for table in tables.values() for column in table.values()):
        column[:] = ["Too long for a cell" if len(str(cell)) > CELL_CHARACTERS else cell for cell in column]
    return {name: sheet_of(table) for name, table in tables.items()}
