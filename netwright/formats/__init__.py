"""Reading and writing files."""

from netwright.formats.json_files import load_json, to_json
from netwright.formats.reading import read, read_files, read_solution
from netwright.formats.writing import Export, export_instance, export_solution, template, write, write_solution

__all__ = [
    "Export",
    "export_instance",
    "export_solution",
    "load_json",
    "read",
    "read_files",
    "read_solution",
    "template",
    "to_json",
    "write",
    "write_solution",
]
