"""A network in layers, one for each case and period, with the decisions that they share and general rows.

The layers share one topology. An array *by plan* has the shape (cases, periods, entries), with 1 in place of an axis
along which nothing changes. A *part* is a node or an arc: the nodes come first. A *choice* is a whole number that
is decided in each period: for each part whether it is open, then for each size whether it is taken, then for each
module how many are bought, then for each arc how many modules it has in all.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.planning import positions
from netwright.core.problem import Problem


class Parts(NamedTuple):
    capacity: Floats  # by plan, as are the next two; inf when unlimited
    unit_cost: Floats
    works: Flags  # whether it is in service
    min_flow: Floats
    existing: Flags
    opening_cost: Floats  # periods × parts, as is the next
    closing_cost: Floats


class Nodes(NamedTuple):
    single_source: Flags
    storage_cost: Floats
    storage_capacity: Floats  # 0 where nothing may wait


class SizeList(NamedTuple):
    """Those of one part stand together, smallest first."""

    part: Ints
    unit_cost: Floats
    capacity: Floats
    min_flow: Floats


class Choices(NamedTuple):
    part: Ints
    is_decided: Flags  # a part that is no decision is open wherever it is used
    is_flexible: Flags
    cost: Floats  # periods × choices, as are the rest
    least: Floats
    most: Floats


class Demands(NamedTuple):
    """The commodities, or else the nodes that ever have a negative supply."""

    origin: Ints
    destination: Ints
    product: Ints
    max_transit_time: Floats
    rejection_cost: Floats
    amount: Floats  # by plan


class Supplies(NamedTuple):
    """The sources, or else the nodes that ever have a positive supply. Entry `i` of a recipe is one input of one."""

    node: Ints
    product: Ints  # -1 if nothing needs it
    capacity: Floats  # by plan, as is the next
    unit_cost: Floats
    recipe_source: Ints
    recipe_product: Ints
    recipe_amount: Floats


class Prices(NamedTuple):
    """Unit costs that stand in for an arc's own, each under the key `user × arcs + arc`."""

    key: Ints
    cost: Floats

    def find(self, keys: Ints) -> Floats:
        """NaN where there is none."""
        return np.append(self.cost, np.nan)[np.where(keys < 0, -1, positions(self.key, keys))]


class Rules(NamedTuple):
    """General rows: the measures, then two for each limit. Each term belongs to a rule.

    A term of flow is under the key `place × products + product`. Its place is a part, or past those, what a node gives.
    """

    lower: Floats  # by plan, as is the next
    upper: Floats
    price: Floats
    flow_rule: Ints
    flow_key: Ints
    flow_factor: Floats
    choice_rule: Ints
    choice: Ints
    choice_factor: Floats  # periods × terms


@dataclass(frozen=True, eq=False)
class Layered:
    """`base` has what no plan changes: the graph, transit times, modules, and what tells products apart."""

    base: Problem
    probability: Floats  # of each case
    weight: Floats  # of each period
    parts: Parts
    nodes: Nodes
    sizes: SizeList
    choices: Choices
    demands: Demands
    supplies: Supplies
    rules: Rules
    commodity_prices: Prices
    product_prices: Prices
    price_factor: Floats  # by plan, with one entry: it scales those prices, and the sizes' unit costs

    @property
    def part_count(self) -> int:
        return self.base.node_count + self.base.arc_count

    @property
    def size_choices(self) -> Ints:
        return self.part_count + np.arange(len(self.sizes.part))

    @property
    def module_choices(self) -> Ints:
        return self.part_count + len(self.sizes.part) + np.arange(len(self.base.modules.arc))

    @property
    def total_choices(self) -> Ints:
        return len(self.choices.part) - self.base.arc_count + np.arange(self.base.arc_count)

    @property
    def span(self) -> int:
        """How many periods must be routed together, because stock links them."""
        return len(self.weight) if self.nodes.storage_capacity.any() else 1

    @property
    def block_count(self) -> int:
        return len(self.probability) * len(self.weight) // self.span

    def in_case(self, case: int) -> "Layered":
        """With that case alone, as if it were certain."""

        def own(field: Any) -> Any:
            if isinstance(field, tuple):
                return field._make(map(own, field))  # type: ignore[attr-defined]
            return field[[min(case, len(field) - 1)]] if np.ndim(field) == 3 else field

        fields = {name: own(field) for name, field in vars(self).items() if name not in ("base", "probability")}
        return replace(self, **fields, probability=np.ones(1))

    def by_block(self, by_plan: np.ndarray) -> np.ndarray:
        """With the shape (blocks, span, entries), or 1 in place of the first if all blocks are alike."""
        cases, periods, entries = by_plan.shape
        if cases == 1 and (periods == 1 or self.span > 1):
            return np.broadcast_to(by_plan, (1, self.span, entries))
        whole = np.broadcast_to(by_plan, (len(self.probability), len(self.weight), entries))
        return whole.reshape(self.block_count, self.span, entries)

    def special_price(self, arcs: Ints, commodities: Ints, products: Ints) -> Floats:
        """What stands in for the arc's unit cost, before `price_factor`; NaN where nothing does."""
        count = self.base.arc_count
        own = self.commodity_prices.find(commodities * count + arcs)
        return np.where(np.isnan(own), self.product_prices.find(products * count + arcs), own)
