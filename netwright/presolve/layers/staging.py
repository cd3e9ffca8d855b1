"""A layered network as a problem in two stages, with what it takes to read a design of that."""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import NONE, Flags, Floats, Ints
from netwright.core.layers import Layered
from netwright.core.staged import Chains, Staged, StagedDesign
from netwright.model.features import Features
from netwright.presolve.layers.block_model import BlockModel
from netwright.presolve.layers.builder import BlockBuilder, summed, without_idle
from netwright.presolve.layers.choices import add_choices, keep_modules, link_periods, most_needed
from netwright.presolve.layers.flows import flow_network


class Staging:
    """Raises MemoryError if a plan's flows are too many."""

    def __init__(self, layered: Layered, features: Features) -> None:
        self.network = flow_network(layered)
        choices = layered.choices
        rules = layered.rules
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
        self.decision = _add_periods(builder, searched, choices.is_decided & ~is_local)
        chains = _chains(searched, self.decision, link_periods(builder, searched, self.decision), builder.row_count)
        keep_modules(builder, searched, self.decision)
        _add_rules(builder, searched, self.decision, ~is_routed)
        design = builder.build()[0]
        least = np.zeros(builder.column_count)
        least[self.decision[self.decision >= 0]] = choices.least[self.decision >= 0]
        part = np.full(builder.column_count, NONE)
        part[self.decision[self.decision >= 0]] = choices.part[np.nonzero(self.decision >= 0)[1]]
        paying = [np.nonzero(cost)[1] for cost in (layered.parts.opening_cost, layered.parts.closing_cost)]
        part[part == NONE] = np.concatenate(paying)
        self.model = BlockModel(searched, self.network, self.decision[: layered.span], is_local, is_routed)
        blocks, ties, self.is_kept, self.is_kept_row = without_idle(*self.model.builder.build())
        edges = self.network.edges
        node, flow = np.full((2, len(blocks.row_kind) + 1), NONE)
        rows = self.kept_rows(self.model.balance[edges.head])
        node[rows] = edges.node
        flow[rows] = edges.flow
        first_period = np.arange(layered.block_count) * layered.span % len(layered.weight)
        weight = np.repeat(layered.probability, len(layered.weight) // layered.span)
        amount = layered.demands.amount
        rejections = self.kept_columns(self.model.rejected)
        self.problem = Staged(
            design=design,
            chains=chains,
            least=least,
            part=part,
            blocks=blocks,
            rejections=rejections[rejections >= 0],
            ties=ties,
            weight=weight * layered.weight[first_period] if layered.span == 1 else weight,
            offset=first_period * chains.width,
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


def _add_periods(builder: BlockBuilder, layered: Layered, is_shared: Flags) -> Ints:
    choices = layered.choices
    weights = layered.weight * layered.probability.sum()
    return np.array(
        [
            add_choices(builder, layered, is_shared, most, cost * weight)
            for most, cost, weight in zip(choices.most, choices.cost, weights, strict=True)
        ]
    )


def _chains(layered: Layered, column: Ints, changes: Ints, row_count: int) -> Chains:
    first = np.append(column[0], NONE)
    nodes = layered.base.node_count
    parts = np.unique(layered.choices.part[column[0] >= 0])
    sizes = np.searchsorted(layered.sizes.part, [parts, parts + 1])
    modules = np.searchsorted(nodes + layered.base.modules.arc, [parts, parts + 1])
    return Chains(
        switch=first[parts],
        first_size=first[np.append(layered.size_choices, NONE)[sizes[0]]],
        size_count=sizes[1] - sizes[0],
        first_module=first[np.append(layered.module_choices, NONE)[modules[0]]],
        module_count=modules[1] - modules[0],
        total=first[np.append(np.full(nodes, NONE), layered.total_choices)[parts]],
        opening=np.ascontiguousarray(changes[0][:, parts]),
        closing=np.ascontiguousarray(changes[1][:, parts]),
        existing=layered.parts.existing[parts],
        may_shrink=layered.choices.is_flexible[parts],
        width=int(np.count_nonzero(first >= 0)),
        row_count=row_count,
    )


def _add_rules(builder: BlockBuilder, layered: Layered, column: Ints, is_own_rule: Flags) -> None:
    rules = layered.rules
    shape = len(column), len(is_own_rule)
    lower = np.broadcast_to(np.where(is_own_rule, rules.lower.max(axis=0), -np.inf), shape)
    upper = np.broadcast_to(np.where(is_own_rule, rules.upper.min(axis=0), np.inf), shape)
    is_bounded = np.isfinite(lower) | np.isfinite(upper)
    rows = np.full(shape, NONE)
    rows[is_bounded] = builder.add_rows(int(is_bounded.sum()), lower[is_bounded], upper[is_bounded])
    builder.add_entries(rows[:, rules.choice_rule], column[:, rules.choice], rules.choice_factor.ravel())
