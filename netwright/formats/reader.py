"""One reading: sorts the files by format, and reads the instance from whichever hold it."""

import json
from functools import partial
from itertools import chain
from typing import get_args

from netwright.collector import collector_paused
from netwright.errors import Fault, InputError, TooLarge, listed, quoted
from netwright.formats.account import Account
from netwright.formats.archives import ZIP_MAGIC, File, is_clutter, path_of, unpack
from netwright.formats.assembly.assembler import assemble
from netwright.formats.assembly.names import slips_among
from netwright.formats.draft import Draft
from netwright.formats.grids import Grid
from netwright.formats.grids.delimited import read_delimited
from netwright.formats.grids.parquet import PARQUET_MAGIC, read_parquet
from netwright.formats.grids.workbooks import OLD_OFFICE_MAGIC, read_workbook
from netwright.formats.json_files import read_json
from netwright.formats.mapping import Mapping, is_mapping
from netwright.formats.networks import SUFFIXES, Document, Networks
from netwright.formats.networks.lines import LineFile
from netwright.formats.questions import Unanswered, answer
from netwright.formats.tables.headers import recognised
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.survey import Survey
from netwright.formats.tables.vocabulary import ARCS, ROLES
from netwright.formats.text import decode
from netwright.formats.words.headings import heading
from netwright.model.instance import Instance, Routing
from netwright.model.limits import Limits

_FORMATS = {".json": "json", ".csv": "delimited", ".tsv": "delimited", ".parquet": "parquet"}
_FORMATS |= dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers"), "workbook")
# The files that are looked at in a folder.
READABLE = (*_FORMATS, *SUFFIXES)


class Reader:
    """After `read`, whether or not it succeeded, `survey` has what was found out about the tables."""

    def __init__(self, mapping: Mapping, limits: Limits) -> None:
        self.notes = Notes(mapping, limits)
        self.survey = Survey(self.notes)

    @collector_paused(are_lasting=True)
    def read(self, given: list[File], routing: str | None, folder: str | None = None) -> Instance:
        notes = self.notes
        mapped = notes.choices.given("settings", "routing")
        routing = routing or (mapped if mapped in get_args(Routing) else None)
        try:
            draft = self._draft(given, routing, folder)
            instance = draft.finish(routing)
        except InputError as error:
            if notes.questions and not isinstance(error, Unanswered | TooLarge):
                raise Unanswered(notes.questions, error.errors) from None
            raise
        if draft.file:
            self._ask_of_products(instance, draft)
        notes.stop_on_faults()
        return instance

    def _ask_of_products(self, instance: Instance, draft: Draft) -> None:
        """In JSON, a cost or a limit for a misspelt product holds for nothing. What Netwright wrote always opens."""
        listing = {"nodes": ("product_capacity",), "arcs": ("products", "product_costs")}
        lists = (instance.columns(table).arrays.get(field, ()) for table in listing for field in listing[table])
        named = chain.from_iterable(filter(None, chain(*lists)))
        wanted = chain(*(instance.columns(table)["product"] for table in ("commodities", "sources")))
        slips = slips_among(named, wanted)
        is_kept = self.notes.choices.given("rows", "products")
        if slips and not is_kept and instance.model_dump(mode="json") != draft.data:
            message = f"no demand has the product {listed(slips)}; if {listed(slips.values())} is meant, mend the file"
            keeping = answer("They are right as they stand", "rows", "products", "read")
            self.notes.ask(message, [keeping], file=draft.file)

    def _draft(self, given: list[File], routing: str | None, folder: str | None) -> Draft:
        survey = self.survey
        files = unpack([file for file in given if len(given) == 1 or not is_clutter(file[0])], self.notes.limits)
        if not files:
            raise InputError(Fault("holds no files", file=given[0][0]) if given else "no file was given")
        for file in [file for file in files if is_mapping(file[1])][: len(files) - 1]:
            if not self.notes.mapping.covers(json.loads(file[1])):
                self._leave_out(file[0], "is a saved mapping, and is not used; to read by it, give it as the mapping")
            files.remove(file)
        networks = Networks(files, self.notes)
        documents, grids = self._sort_out(networks.others, len(files))
        documents += networks.documents
        first_row = next((list(row[:10]) for grid in grids for row in grid.rows if any(row)), [])
        survey.find_tables(grids)
        graph = None
        if networks.graph_files and not survey.has_lanes and not documents:
            graph = networks.read_graph()
            survey.find_tables(graph.grids)
        else:
            for name in networks.graph_files:
                self._leave_out(name, "is not used, since other files hold the network")
        has_tables = any(table.role for table in survey.found)
        if len(documents) == 1 and not has_tables:
            for table in survey.found:
                if table.columns[1:] and any(column.is_numeric for column in table.columns):
                    self._leave_out(table.name, f"holds numbers, but {documents[0].file} is the whole instance")
            return documents[0].read(folder)
        has_rows = any(len(table.columns) > 1 and table.rows for table in survey.found)
        if not survey.has_lanes and (documents or not (has_tables or has_rows)):
            raise InputError(_no_instance([name for name, _ in files], len(documents), first_row))
        for document in documents:
            self._leave_out(document.file, "is not used, since the tables hold an instance too")
        try:
            draft = assemble(survey, routing)
        except InputError:
            if has_tables or self.notes.questions:
                raise
            raise InputError(_no_instance([name for name, _ in files], 0, first_row)) from None
        if graph:
            graph.complete(draft)
        lanes = next((table.grid.file for table in survey.parts if table.role is ARCS), None)
        draft.data.setdefault("name", folder or _name_of(given[0][0] if len(given) == 1 else lanes))
        return draft

    def _leave_out(self, file: str, reason: str) -> None:
        LineFile(file, self.notes).leave_out("tables", file, reason)

    def _sort_out(self, files: list[File], total: int) -> tuple[list[Document], list[Grid]]:
        """The JSON instances among the files, and the grids of the others. `total` counts all the files given."""
        documents = []
        grids = []
        notes = self.notes
        limits = notes.limits
        for name, content in files:
            # Notes and pictures travel with tables, and must not stop them from being read.
            bystander = total > 1 and path_of(name).suffix.lower() not in _FORMATS and not _is_table_title(name)
            try:
                kind = self._format_of(name, content)
                if kind == "workbook":
                    grids += read_workbook(name, content, limits)
                elif kind == "parquet":
                    grids.append(read_parquet(name, content, limits))
                elif kind == "delimited":
                    text = decode(name, content, notes.warnings, notes.mapping.encoding, (each for _, each in files))
                    score = partial(recognised, is_named=notes.choices.names_header)
                    grids.append(read_delimited(name, text, score, limits))
                else:
                    documents.append(Document(name, partial(read_json, name, content, notes), notes))
            except InputError as error:
                if not bystander:
                    raise
                if _may_hold_data(name, error):
                    self._leave_out(name, f"cannot be read as a table: {error.errors[0].message}")
                else:
                    notes.warn(f"{name} was not used: {error.errors[0].message}")
        return documents, grids

    def _format_of(self, name: str, content: bytes) -> str:
        suffix = path_of(name).suffix.lower()
        if suffix == ".numbers":
            raise InputError(Fault("is a kind of workbook that cannot be read; export it as .xlsx", file=name))
        if content.startswith((*ZIP_MAGIC, OLD_OFFICE_MAGIC)):
            return "workbook"
        if content.startswith(PARQUET_MAGIC) and content.endswith(PARQUET_MAGIC):
            return "parquet"
        # Many programs export text with tabs as .xls.
        if suffix in _FORMATS and suffix != ".xls":
            return _FORMATS[suffix]
        start = decode(name, content, [], self.notes.mapping.encoding).lstrip()[:1]
        if suffix == ".xls" and start == "<":
            raise InputError(Fault("is a web page or XML, not a workbook; open it and save it as .xlsx", file=name))
        return "json" if start in "{[" else "delimited"


def other_faults(account: Account) -> list[Fault]:
    """The errors that are not also questions."""
    asked = tuple(question.message for question in account.questions)
    return [error for error in account.errors if not error.message.startswith(asked)]


def _is_table_title(file: str) -> bool:
    return any(role.is_titled(path_of(file).stem) for role in ROLES.values())


def _may_hold_data(file: str, error: InputError) -> bool:
    """Of a file that cannot be read, such as "Depot costs.pdf"."""
    path = path_of(file)
    is_text = path.suffix.lower() in (".txt", ".dat") and bool(error.errors[0].row)
    return is_text or isinstance(error, TooLarge) or heading(path.stem).fits("MEASURE|TIER|lane|setting !label")


def _name_of(file: str | None) -> str | None:
    return None if file is None or _is_table_title(file) else path_of(file).stem


def _no_instance(names: list[str], documents: int, first_row: list[object]) -> Fault:
    if documents > 1:
        return Fault(f"there are {documents} instances among {listed(names)}; give one at a time")
    if documents:
        return Fault(f"give either one instance file or tables, not both: {listed(names)}")
    message = "there is no arcs table: one named arcs, or with the columns from and to"
    if len(names) > 1:
        return Fault(f"{message}. The files are {listed(names)}")
    found = f". The first row is {quoted([cell for cell in first_row if cell != ''])}" if first_row else ""
    formats = ", ".join((".json", ".csv", ".xlsx", ".xls", ".ods", ".parquet", ".zip", *SUFFIXES))
    return Fault(f"{message}{found}. Instances are read from {formats}", file=names[0])
