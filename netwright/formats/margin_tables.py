"""Marginal values as a download, or as a file."""

from functools import partial

from netwright.formats.reading import PathName
from netwright.formats.sheets import to_csv
from netwright.formats.writing import Export, pack, sheet_of, write_file
from netwright.model.margins import Margins

MARGIN_FORMATS = ("json", "csv", "xlsx")


def export_margins(margins: Margins, format: str) -> Export:
    if format == "json":
        return Export(margins.model_dump_json().encode(), format)
    sheet = sheet_of(margins.table())
    return Export(to_csv(sheet), format) if format == "csv" else pack({"margins": sheet}, format)


def write_margins(margins: Margins, path: PathName) -> None:
    write_file(path, MARGIN_FORMATS, partial(export_margins, margins), lambda: {"margins": sheet_of(margins.table())})
