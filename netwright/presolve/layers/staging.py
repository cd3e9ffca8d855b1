"""A layered network as a problem in two stages, with what it takes to read a design of that."""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.layers import Layered
from netwright.core.staged import Staged, StagedDesign
from netwright.model.features import Features
from netwright.presolve.layers.block_model import BlockModel
from netwright.presolve.layers.builder import NONE, BlockBuilder, summed, without_idle
from netwright.presolve.layers.choices import add_choices, link_periods, most_needed
from netwright.presolve.layers.flows import flow_network


class Staging:
    """Raises MemoryError if a plan's flows are too many."""

    def __init__(self, layered: Layered, features: Features) -> None:
        self.network = flow_network(layered)
        choices, rules = layered.choices, layered.rules
        most = most_needed(layered, float(self.network.flows.most.sum(axis=2).max(initial=0.0)))
        priced = summed(rules.choice, rules.choice_factor * rules.price[rules.choice_rule], len(choices.part))
        self.layered = layered
        # What is decided afresh in each of several cases belongs to the blocks. All else is the design.
        is_local = choices.is_decided & choices.is_flexible & (len(layered.probability) > 1)
        is_routed = np.zeros(len(rules.price), bool)
        is_routed[rules.flow_rule] = True
        is_routed[rules.choice_rule[is_local[rules.choice]]] = True
        searched = replace(layered, choices=choices._replace(most=most, cost=choices.cost + priced))
        builder = BlockBuilder()
        # periods × choices: the column in the design, or NONE
        self.decision = _add_design(builder, searched, choices.is_decided & ~is_local, ~is_routed)
        design = builder.build()[0]
        least = np.zeros(builder.column_count)
        least[self.decision[self.decision >= 0]] = choices.least[self.decision >= 0]
        part = np.full(builder.column_count, NONE)
        part[self.decision[self.decision >= 0]] = choices.part[np.nonzero(self.decision >= 0)[1]]
        paying = [np.nonzero(cost)[1] for cost in (layered.parts.opening_cost, layered.parts.closing_cost)]
        part[part == NONE] = np.concatenate(paying)
        entry_cost = np.zeros(builder.column_count + 1)
        entry_cost[self.decision[:, : layered.part_count]] = layered.parts.opening_cost * ~layered.parts.existing
        self.model = BlockModel(searched, self.network, self.decision[: layered.span], is_local, is_routed)
        blocks, ties, self.is_kept, self.is_kept_row = without_idle(*self.model.builder.build())
        edges = self.network.edges
        node, flow = np.full((2, len(blocks.row_kind) + 1), NONE)
        rows = self.kept_rows(self.model.balance[edges.head])
        node[rows], flow[rows] = edges.node, edges.flow
        first_period = np.arange(layered.block_count) * layered.span % len(layered.weight)
        weight = np.repeat(layered.probability, len(layered.weight) // layered.span)
        amount = layered.demands.amount
        self.problem = Staged(
            design=design,
            least=least,
            entry_cost=entry_cost[:-1],
            part=part,
            blocks=blocks,
            ties=ties,
            weight=weight * layered.weight[first_period] if layered.span == 1 else weight,
            offset=first_period * np.count_nonzero(self.decision[0] >= 0),
            state_node=node[:-1],
            state_flow=flow[:-1],
            is_on_arcs=self.network.is_on_arcs,
            node_count=layered.base.node_count,
            span=layered.span,
            least_demand=float(amount[amount > 0].min(initial=1.0)),
            features=features,
        )

    def kept_columns(self, columns: Ints) -> Ints:
        """Columns of `model` as those of a block; NONE for those that are left out."""
        return _renumbered(self.is_kept)[columns]

    def kept_rows(self, rows: Ints) -> Ints:
        return _renumbered(self.is_kept_row)[rows]

    def block_values(self, design: StagedDesign) -> Floats:
        """Blocks × the columns of `model`, and one more that is 0."""
        values = np.zeros((len(design.values), len(self.is_kept) + 1))
        values[:, np.flatnonzero(self.is_kept)] = design.values
        return values

    def chosen(self, design: StagedDesign) -> Floats:
        """Plans × choices."""
        shared = np.append(design.decisions, 0.0)[self.decision]
        local = self.block_values(design)[:, self.model.local].reshape(-1, *shared.shape)
        return (shared + local).reshape(-1, shared.shape[1])


def _renumbered(is_kept: Flags) -> Ints:
    return np.append(np.where(is_kept, np.cumsum(is_kept) - 1, NONE), NONE)


def _add_design(builder: BlockBuilder, layered: Layered, is_shared: Flags, is_own_rule: Flags) -> Ints:
    choices, rules = layered.choices, layered.rules
    weights = layered.weight * layered.probability.sum()
    column = np.array(
        [
            add_choices(builder, layered, is_shared, most, cost * weight)
            for most, cost, weight in zip(choices.most, choices.cost, weights, strict=True)
        ]
    )
    link_periods(builder, layered, column)
    shape = len(column), len(is_own_rule)
    lower = np.broadcast_to(np.where(is_own_rule, rules.lower.max(axis=0), -np.inf), shape)
    upper = np.broadcast_to(np.where(is_own_rule, rules.upper.min(axis=0), np.inf), shape)
    is_bounded = np.isfinite(lower) | np.isfinite(upper)
    rows = np.full(shape, NONE)
    rows[is_bounded] = builder.add_rows(int(is_bounded.sum()), lower[is_bounded], upper[is_bounded])
    builder.add_entries(rows[:, rules.choice_rule], column[:, rules.choice], rules.choice_factor.ravel())
    return column
