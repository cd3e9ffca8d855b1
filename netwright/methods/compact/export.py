"""The compact model as an MPS or LP file, with names that a person can read."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from netwright.core.arrays import Ints
from netwright.errors import Fault, TooLarge
from netwright.formats.words.spelling import unaccented
from netwright.methods.compact import bellman
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.staged import whole_model
from netwright.model.features import features_of
from netwright.model.instance import Instance
from netwright.numerics.lp.highs import loaded_mip
from netwright.numerics.lp.interface import Mip
from netwright.presolve.layers.flows import START, WAIT
from netwright.presolve.layers.staging import Staging
from netwright.presolve.layers.to_layers import to_layers
from netwright.presolve.to_core import product_positions, to_core
from netwright.search.context import Context

# Several of these make a name, and the LP format allows 255 bytes.
_LONGEST_WORD = 36


def model_file(instance: Instance, format: str) -> bytes:
    try:
        mip, columns, rows = (_of_carriers if instance.routing == "shortest_path" else _layered)(instance)
    except MemoryError as error:
        raise TooLarge(Fault(f"is too large to write as a model: {error}", "instance")) from None
    if format == "lp":
        # It takes nothing but ASCII.
        columns, rows = ([re.sub(r"[^ -~]+", "_", name) for name in names] for names in (columns, rows))
    # A row with no name of its own goes by its first column.
    first = np.append(mip.rows.position, -1)[np.where(np.diff(mip.rows.start), mip.rows.start[:-1], -1)]
    columns = _distinct(name or "x" for name in columns)
    rows = _distinct(
        name or (f"rule.{columns[at]}" if at >= 0 else "rule") for name, at in zip(rows, first.tolist(), strict=True)
    )
    highs = loaded_mip(mip)
    model = highs.getLp()
    model.model_name_ = _word(instance.name or "netwright")
    model.col_names_ = columns
    model.row_names_ = rows
    highs.passModel(model)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{format}")
        highs.writeModel(str(path))
        return path.read_bytes()


def _of_carriers(instance: Instance) -> tuple[Mip, list[str], list[str]]:
    problem = to_core(instance)
    mip = bellman.formulate(problem, MipParameters(), Context(problem)).mip
    opens = [f"open.{arc}" for arc in _Words(instance).arcs]
    return mip, opens + [""] * (len(mip.cost) - len(opens)), [""] * len(mip.row_lower)


def _layered(instance: Instance) -> tuple[Mip, list[str], list[str]]:
    staging = Staging(to_layers(instance), features_of(instance))
    problem = staging.problem
    words = _Words(instance)
    mip = whole_model(problem, strong=None)
    choices = words.choices(staging)
    columns = _blank(len(problem.least))
    for period, own in zip(words.periods, staging.decision, strict=True):
        _put(columns, own, choices + period)
    # What follows the choices pays for opening, and then for closing.
    switching = [
        f"{kind}.{words.parts[part]}{words.periods[period]}"
        for kind in ("opening", "closing")
        for period, part in np.argwhere(getattr(staging.layered.parts, f"{kind}_cost"))
    ]
    columns[columns == ""] = switching
    in_block, block_rows = _block_names(staging, words, choices)
    span = staging.layered.span
    plans = ["".join(pair) for pair in product(words.cases, words.periods if span == 1 else [""])]
    rows = [""] * problem.design.row_lower.shape[1] + [name and name + plan for plan in plans for name in block_rows]
    rows += [""] * (len(mip.row_lower) - len(rows))
    return mip, [*columns, *(name and name + plan for plan in plans for name in in_block)], rows


def _block_names(staging: Staging, words: "_Words", choices: Any) -> tuple[Any, Any]:
    """Of a block's columns, and of its rows."""
    layered = staging.layered
    model = staging.model
    network = staging.network
    graph = layered.base.graph
    edges = network.edges
    demands = layered.demands
    periods = np.array(words.periods if layered.span > 1 else [""], object)
    columns = _blank(len(staging.is_kept))
    rows = _blank(len(staging.is_kept_row))
    flow = words.flows(staging)[edges.flow]
    nodes = words.parts[: layered.base.node_count]
    steps = nodes[graph.tail] + "_to_" + nodes[graph.head]
    kind = np.select([edges.step == START, edges.step == WAIT], ["start.", "stock."], "flow.").astype(object)
    place = np.where(edges.step >= 0, np.append(steps, ["", ""])[edges.step], nodes[edges.node])
    _put(columns, model.column, kind + place + flow + periods[edges.period])
    _put(rows, model.balance[edges.head], "balance." + nodes[edges.node] + flow + periods[edges.period])
    period, demand = np.divmod(model.optional, max(len(demands.origin), 1))
    _put(columns, model.rejected, "rejected." + words.commodities[demand] + periods[period])
    _put(columns, model.local, choices + periods[:, None])
    for room in model.rooms:
        owner = np.array([name.partition(".")[2] for name in choices[room.choice]], object)
        if room.kind in ("supply", "product"):
            goods = layered.supplies.product if room.kind == "supply" else layered.base.products.capped_product
            owner += words.products[goods]
        _put(columns, room.columns, f"{room.kind}." + owner + periods[:, None])
        _put(rows, room.rows, f"sum_of_{room.kind}." + owner + periods[:, None])
    _put(rows, model.rules[:, : len(words.measures)], "measure." + words.measures + periods[:, None])
    return columns[staging.is_kept], rows[staging.is_kept_row]


class _Words:
    """The instance's names, in letters that every solver reads. Those that may be absent begin with their dot."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        arcs = instance.columns("arcs")
        self.arcs = _words(arcs["tail"]) + "_to_" + _words(arcs["head"])
        self.parts = np.append(self._ids("nodes"), self.arcs)
        self.commodities = self._ids("commodities")
        self.measures = self._ids("measures")
        self.cases = list("." + self._ids("cases")) or [""]
        self.periods = list("." + self._ids("periods")) or [""]
        self.products = np.array([f".{_word(name)}" if name else "" for name in product_positions(instance)], object)

    def choices(self, staging: Staging) -> Any:
        nodes = self._instance.columns("nodes")
        arcs = self._instance.columns("arcs")
        layered = staging.layered
        sizes = _words(size.id for sizes in (*nodes["sizes"], *arcs["sizes"]) for size in sizes or ())
        modules = _words(each.id or f"{each.capacity:g}" for modules in arcs["modules"] for each in modules or ())
        owner = self.parts[layered.choices.part]
        names = "open." + owner
        names[layered.size_choices] = "size." + owner[layered.size_choices] + "." + sizes
        names[layered.module_choices] = "modules." + owner[layered.module_choices] + "." + modules
        names[layered.total_choices] = "all_modules." + self.arcs
        return names

    def flows(self, staging: Staging) -> Any:
        """A flow goes by its origin and its product, and by its commodity where that tells it from others."""
        flows = staging.network.flows
        names = np.where(flows.origin >= 0, ".from_" + self.parts[flows.origin], "") + self.products[flows.product]
        is_demand = flows.commodity >= 0
        if len(set(names)) < len(names) and 0 < len(self.commodities) <= is_demand.sum():
            names[is_demand] += "." + self.commodities[flows.commodity[is_demand]]
        return names

    def _ids(self, table: str) -> Any:
        return _words(self._instance.columns(table)["id"])


def _word(name: str) -> str:
    """Latin letters lose their accents, since some solvers read only ASCII. Other scripts stay, to be read at all."""
    letters = "".join(unaccented(letter).upper() if letter.isupper() else unaccented(letter) for letter in name)
    return re.sub(r"\W+", "_", letters).encode()[:_LONGEST_WORD].decode(errors="ignore")


def _words(names: Iterable[str]) -> Any:
    return np.array(list(map(_word, names)), object)


def _blank(count: int) -> Any:
    return np.full(count, "", object)


def _put(names: Any, places: Ints, own: Any) -> None:
    names[places[places >= 0]] = np.broadcast_to(own, places.shape)[places >= 0]


def _distinct(names: Iterable[str]) -> list[str]:
    """A repeat gets its number after a sign that no word has."""
    seen = Counter[str]()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return distinct
