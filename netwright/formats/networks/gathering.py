"""Picks the network files out of an upload, and puts together those that make one instance."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from netwright.errors import Fault, InputError, listed, quoted
from netwright.formats.archives import File
from netwright.formats.draft import Draft
from netwright.formats.mapping import Option
from netwright.formats.networks.attributes import Graph
from netwright.formats.networks.dimacs import read_dimacs
from netwright.formats.networks.dow import read_dow
from netwright.formats.networks.geojson_lines import read_geojson
from netwright.formats.networks.gmns import read_gmns
from netwright.formats.networks.gmns_tables import find_tables
from netwright.formats.networks.graphml import read_graphml
from netwright.formats.networks.lines import at_most_one
from netwright.formats.networks.numbered import NumberedFile
from netwright.formats.networks.recognition import format_of
from netwright.formats.networks.sndlib import read_sndlib
from netwright.formats.networks.steiner import read_steiner
from netwright.formats.networks.tntp import read_tntp
from netwright.formats.networks.warehouses import read_warehouses
from netwright.formats.questions import answer
from netwright.formats.tables.meanings import meaning
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.vocabulary import SETTINGS
from netwright.formats.words.headings import heading

# Each format's reader, and the kinds of file that it takes beside the main one.
_READERS: dict[str, list[Any]] = {
    "dow": [read_dow],
    "steiner": [read_steiner],
    "dimacs": [read_dimacs],
    "warehouses": [read_warehouses],
    "sndlib": [read_sndlib, "sndlib model"],
    "tntp": [read_tntp, "tntp trips", "tntp nodes"],
}
# The parts of a mapping that give values, which the user expects to count.
_VALUES: tuple[Option, ...] = ("settings", "defaults", "units", "values")
# Files that are no instance by themselves, and why.
_COMPANIONS = {
    "sndlib model": "is an SNDlib model; give it together with its network file",
    "sndlib solution": "is an SNDlib solution, not a network",
    "sndlib xml": "is in SNDlib's XML format; give the same file in its native format",
    "tntp trips": "holds TNTP trips; give it together with its network file, such as town_net.tntp",
    "tntp nodes": "holds TNTP coordinates; give it together with the network and the trips",
    "tntp other": "holds neither the links nor the trips of a TNTP network",
}
_HARMLESS = ("sndlib solution", "tntp nodes", "tntp other")


@dataclass(frozen=True)
class Document:
    """A whole instance, not yet read. `file` is its main file."""

    file: str
    parse: Callable[[], Draft]
    notes: Notes
    # Where an instance takes several files, their folder names it best.
    named_by_folder: bool = False
    has_settings: bool = False

    def read(self, folder: str | None) -> Draft:
        draft = self.parse()
        if folder and self.named_by_folder:
            draft.data["name"] = folder
        mapping = self.notes.mapping
        if mapping.only or ("undirected" in mapping.defaults.keys() - self.notes.choices.answered):
            raise InputError(
                Fault("is no table, so its rows cannot be filtered nor its links made two-way", file=self.file)
            )
        values = {key: option for option in _VALUES for key in getattr(mapping, option) if self._is_value(option, key)}
        for key, option in values.items():
            if key not in self.notes.choices.answered and getattr(mapping, option)[key] not in (None, ""):
                message = f"{quoted(key)} would have no effect on this file; to change an instance, make a scenario"
                dropping = answer(f"Do without {quoted(key)}", option, key, "")
                self.notes.ask(message, [dropping], file=self.file)
        given = [key for key in (*mapping.tables, *mapping.columns, *mapping.settings) if key not in values]
        if unused := [key for key in given if key not in self.notes.choices.answered]:
            self.notes.warn(f"The mapping was not used for {listed(unused)}: {self.file} has no such thing")
        return draft

    def _is_value(self, option: Option, key: str) -> bool:
        """A network format's own settings only answer questions, which this file may not raise."""
        return option != "settings" or not self.has_settings or bool(meaning(SETTINGS, heading(key).facts))


class Networks:
    """An upload's files, sorted: whole instances, graphs that are read as tables, and the `others`."""

    def __init__(self, files: list[File], notes: Notes) -> None:
        self.notes = notes
        self.documents: list[Document] = []
        kinds = defaultdict(list)
        if tables := find_tables(files, notes):
            self._add(tables["link"], read_gmns, tables, [file for file in files if file not in tables.values()])
        else:
            for file in files:
                kinds[format_of(*file)].append(file)
        for kind, (read, *companions) in _READERS.items():
            if kinds[kind]:
                beside = [at_most_one(kinds.pop(each, []), f"{each} files") for each in companions]
                for file in kinds[kind]:
                    self._add(file, read, file, *beside)
        strays = [Fault(reason, file=name) for kind, reason in _COMPANIONS.items() for name, _ in kinds[kind]]
        if len(strays) == len(files):
            raise InputError(strays)
        for kind, reason in _COMPANIONS.items():
            for name, _ in kinds[kind]:
                if kind in _HARMLESS:
                    notes.warn(f"{name} was not used: it {reason}")
                else:
                    NumberedFile(name, notes).leave_out("tables", name, reason)
        self.others = kinds[None]
        self.graphml = kinds["graphml"]
        self.geojson = kinds["geojson"]
        self.graph_files = [name for name, _ in self.graphml + self.geojson]

    def read_graph(self) -> Graph:
        graph = Graph(self.graph_files[0], self.notes)
        if graphml := at_most_one(self.graphml, "graphs"):
            read_graphml(graph, graphml)
            for name, _ in self.geojson:
                graph.leave_out("tables", name, f"is the network, so {name} is not used")
        else:
            read_geojson(graph, self.geojson)
        return graph

    def _add(self, file: File, read: Callable[..., None], *parts: Any) -> None:
        def parse() -> Draft:
            source = NumberedFile(file[0], self.notes)
            read(source, *parts)
            return source.draft

        self.documents.append(Document(file[0], parse, self.notes, read in (read_gmns, read_sndlib), has_settings=True))
