"""Adds sizes, recipes, measures, cases and periods to an instance of any size, in proportion to its own figures."""

import copy
from collections.abc import Collection
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph

from benchmarks.differential.instances import Draw, Record

STAGES = ("sizes", "switching", "flexible", "single_source", "recipes", "measures", "cases", "periods", "storage")


def staged(draw: Draw, document: Record, wanted: Collection[str], most: int) -> Record:
    """`wanted` is some of STAGES, and each touches up to `most` parts. Arcs and commodities must have ids."""
    stager = _Stager(draw, copy.deepcopy(document), most)
    for name in STAGES:
        if name in wanted or (name == "periods" and "storage" in wanted):
            getattr(stager, name)()
    return stager.document


class _Stager:
    def __init__(self, draw: Draw, document: Record, most: int) -> None:
        self.draw = draw
        self.document = document
        self.most = most
        self.nodes: list[Record] = document["nodes"]
        self.arcs: list[Record] = document["arcs"]
        self.commodities: list[Record] = document.get("commodities", [])
        self.sources: list[Record] = document.get("sources", [])
        demands = [each["demand"] for each in self.commodities] + [-node.get("supply", 0) for node in self.nodes]
        self.demand = float(np.mean([each for each in demands if each > 0]))
        self.total = sum(each for each in demands if each > 0)
        fixed_costs = [part["fixed_cost"] for part in self.nodes + self.arcs if part.get("fixed_cost")]
        self.fixed_cost = float(np.mean(fixed_costs or [10]))
        self.circling = _on_cycles(self.nodes, self.arcs)
        for part in self.nodes + self.arcs:
            if part["id"] in self.circling:
                part.pop("min_flow", None)

    def few(self, parts: list[Any]) -> list[Any]:
        count = min(self.draw.whole(1, self.most), len(parts))
        return [parts[at] for at in self.draw.rng.choice(len(parts), count, replace=False)]

    def choices(self) -> list[Record]:
        """Mostly those that are decisions already, since they matter."""
        parts = self.nodes + self.arcs
        costly = [part for part in parts if part.get("fixed_cost") or part.get("sizes") or part.get("modules")]
        return self.few(costly if costly and self.draw.chance(0.8) else parts)

    def some_of(self, chance: float, **fields: Any) -> Record:
        return {name: value for name, value in fields.items() if self.draw.chance(chance)}

    def sizes(self) -> None:
        draw = self.draw
        for part in self.choices():
            if part.get("modules"):
                continue
            step = draw.amount(part.pop("capacity", self.total) / 2)
            count = draw.one_of(1, 2, 2, 3)
            has_breaks = part["id"] not in self.circling and draw.chance(0.4)
            part["sizes"] = [
                {"id": f"s{rank}", "fixed_cost": draw.cost(self.fixed_cost * rank / 2), "capacity": step * rank}
                | self.some_of(0.5, unit_cost=draw.cost(4 / rank))
                | self.some_of(has_breaks, min_flow=step * (rank - 1))
                for rank in range(1, count + 1)
            ]
            if draw.chance(0.4):
                del part["sizes"][-1]["capacity"]

    def switching(self) -> None:
        for part in self.choices():
            costs = {name: self.draw.cost(self.fixed_cost) for name in ("opening_cost", "closing_cost")}
            part |= self.some_of(0.6, existing=True, **costs)

    def flexible(self) -> None:
        for part in self.choices():
            if not part.keys() & {"existing", "opening_cost", "closing_cost"}:
                part["flexible"] = True

    def single_source(self) -> None:
        heads = [arc["to"] for arc in self.arcs]
        for node in self.few([node for node in self.nodes if heads.count(node["id"]) > 1] or self.nodes):
            node["single_source"] = True

    def recipes(self) -> None:
        """Inputs come from the maker's own node or from one that leads to it, and may have inputs of their own."""
        makers = self.few(self.sources)
        for product in ("part", "ore")[: self.draw.whole(1, 2)]:
            places: dict[str, None] = {}
            for maker in makers:
                maker.setdefault("inputs", {})[product] = self.draw.one_of(0.5, 1, 2)
                nearby = [maker["node"], *(arc["from"] for arc in self.arcs if arc["to"] == maker["node"])]
                places |= dict.fromkeys([*self.few(nearby), self.draw.one_of(*self.sources)["node"]])
            added = [{"node": node, "product": product, "unit_cost": self.draw.cost(3)} for node in places]
            for source in self.draw.some(added, 0.3):
                source["capacity"] = self.draw.amount(self.total)
            self.sources += added
            makers = self.few(added + makers)

    def measures(self) -> None:
        kinds = [self._emissions, self._share, self._linked, self._trucks]
        drawn = [self.draw.one_of(*kinds)() for _ in range(self.draw.whole(1, 2))]
        self.document["measures"] = [measure | {"id": f"m{number}"} for number, measure in enumerate(drawn)]

    def _term(self, kind: str, parts: list[Record], factor: float = 1) -> Record:
        ids = {
            table: [part["id"] for part in parts if ("to" in part) == (table == "arcs")] for table in ("nodes", "arcs")
        }
        term = {"of": kind, "factor": factor} | {table: names for table, names in ids.items() if names}
        products = list(dict.fromkeys(each.get("product") for each in self.commodities + self.sources))
        if kind in ("flow", "supply") and products and self.draw.chance(0.3):
            term["products"] = [self.draw.one_of(*products)]
        return term

    def _emissions(self) -> Record:
        terms = [self._term("flow", self.draw.some(self.arcs, 0.3) + self.few(self.nodes), self.draw.one_of(0.5, 1, 2))]
        terms += [self._term("open", self.choices(), self.demand)] * self.draw.chance(0.4)
        return {"terms": terms} | self.some_of(0.6, max=self.draw.amount(1.5 * self.total), price=self.draw.cost(2))

    def _share(self) -> Record:
        """A rule that more flow, or more drawn, could help."""
        givers = {source["node"] for source in self.sources}
        kind = "supply"
        parts = [node for node in self.nodes if node["id"] in givers or node.get("supply", 0) > 0]
        if not parts or self.draw.chance(0.5):
            kind = "flow"
            parts = [part for part in self.nodes + self.arcs if part["id"] not in self.circling]
        if not parts:
            return self._emissions()
        sign = self.draw.one_of(1, -1)
        terms = [self._term(kind, self.few(parts), sign)]
        terms += [self._term("flow", self.few(self.arcs), -0.2 * sign)] * self.draw.chance(0.3)
        return {"terms": terms, "min" if sign > 0 else "max": sign * self.draw.amount(0.4 * self.demand)}

    def _linked(self) -> Record:
        """These only with those."""
        terms = [self._term("open", self.choices(), sign) for sign in (1, -1)]
        return {"terms": terms, self.draw.one_of("min", "max"): 0}

    def _trucks(self) -> Record:
        """As many come back as go out."""
        lanes = [arc for arc in self.arcs if arc.get("modules")]
        if len(lanes) < 2:
            return {"terms": [self._term("modules", lanes)], "min": 2} if lanes else self._linked()
        self.draw.rng.shuffle(lanes)
        out, back = self.few(lanes[::2]), self.few(lanes[1::2])
        return {"terms": [self._term("modules", out), self._term("modules", back, -1)], "min": 0, "max": 0}

    def cases(self) -> None:
        shares = self.draw.one_of([1], [0.5, 0.5], [0.25, 0.75], [1, 0], [0, 1], [0.7, 0.3, 0])
        self.document["cases"] = [
            self._change(is_failure=not share) | {"id": f"c{number}", "probability": share}
            for number, share in enumerate(shares)
        ]

    def periods(self) -> None:
        periods = self.document["periods"] = []
        for number in range(self.draw.one_of(1, 2, 2, 2, 2, 3)):
            period = self._change(is_failure=self.draw.chance(0.1)) | {"id": f"t{number}"}
            periods.append(period | self.some_of(0.6, weight=self.draw.one_of(0, 0.5, 0.9, 0.9, 2, 3)))
            for part in self.draw.some(self.choices(), 0.4):
                field = self.draw.one_of("fixed_cost", *("opening_cost", "closing_cost") * (not part.get("flexible")))
                _set(
                    periods[-1], "arcs" if "to" in part else "nodes", part["id"], field, self.draw.cost(self.fixed_cost)
                )

    def storage(self) -> None:
        for node in self.few(self.nodes) + self.few(self.nodes):
            node |= self.some_of(0.7, storage_cost=self.draw.cost(1), storage_capacity=self.draw.amount(self.total / 2))
        # Stock pays when things get dearer or scarcer.
        last = self.document["periods"][-1]
        last |= self.some_of(0.5, unit_cost_factor=4, supply_factor=0.6)

    def _change(self, is_failure: bool) -> Record:
        draw = self.draw
        change = self.some_of(0.6, demand_factor=draw.one_of(0, 0.3, 0.6, 0.8, 1.2, 1.5))
        change |= self.some_of(0.2, supply_factor=draw.one_of(0.8, 1.5), unit_cost_factor=draw.one_of(0, 0.5, 3))
        if is_failure:
            part = self.choices()[0] if draw.chance(0.5) else draw.one_of(*self.arcs)
            change["close_arcs" if "to" in part else "close_sites"] = [part["id"]]
        named = [("arcs" if "to" in part else "nodes", part["id"]) for part in self.few(self.nodes + self.arcs)]
        named += [("sources", f"{each['node']}/{each.get('product') or ''}") for each in self.few(self.sources)]
        for table, name in draw.some(named, 0.4):
            values = {"unit_cost": draw.cost(6), "capacity": draw.one_of(None, *[draw.amount(self.total)] * 3)}
            field = draw.one_of(*values)
            _set(change, table, name, field, values[field])
        for commodity in draw.some(self.commodities, 0.5, 0.4):
            _set(change, "commodities", commodity["id"], "demand", draw.amount(self.demand) * draw.chance(0.8))
        for node in draw.some(self.few(self.nodes), 0.3 * (not self.commodities and not self.sources)):
            _set(change, "nodes", node["id"], "supply", draw.one_of(-1, 0, 3) * draw.amount(self.demand))
        for measure in draw.some(self.document.get("measures", []), 0.3):
            for side in sorted(measure.keys() & {"min", "max"}):
                _set(change, "measures", measure["id"], side, draw.one_of(None, 0.7 * measure[side]))
        return change


def _set(change: Record, table: str, name: str, field: str, value: float | None) -> None:
    change.setdefault(table, {}).setdefault(name, {})[field] = value


def _on_cycles(nodes: list[Record], arcs: list[Record]) -> set[str]:
    """The ids of the nodes and arcs where nothing may reward flow."""
    position = {node["id"]: at for at, node in enumerate(nodes)}
    steps = [(position[arc["from"]], position[arc["to"]]) for arc in arcs]
    steps += [step[::-1] for step, arc in zip(steps, arcs, strict=True) if arc.get("undirected")]
    network = coo_array((np.ones(len(steps)), np.transpose(steps)), shape=(len(nodes), len(nodes)))
    _, component = csgraph.connected_components(network, connection="strong")
    circling = [arc for arc, (tail, head) in zip(arcs, steps, strict=False) if component[tail] == component[head]]
    return {arc[field] for arc in circling for field in ("id", "from", "to")}
