"""Reading and writing files."""

from netwright.formats.account import Account
from netwright.formats.json_files import load_json, to_json
from netwright.formats.mapping import Mapping
from netwright.formats.questions import Answer, Question, Unanswered
from netwright.formats.reading import Reading, examine_files, inspect, read, read_files, read_solution
from netwright.formats.writing import Export, export_instance, export_solution, template, write, write_solution

__all__ = [
    "Account",
    "Answer",
    "Export",
    "Mapping",
    "Question",
    "Reading",
    "Unanswered",
    "examine_files",
    "export_instance",
    "export_solution",
    "inspect",
    "load_json",
    "read",
    "read_files",
    "read_solution",
    "template",
    "to_json",
    "write",
    "write_solution",
]
