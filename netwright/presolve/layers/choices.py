"""The columns and rows of what is open, in which size and with which modules, and of how that changes over time."""

from itertools import pairwise

import numpy as np

from netwright.core.arrays import NONE, Flags, Floats, Ints
from netwright.core.layers import Layered
from netwright.core.network import matches
from netwright.core.paths import sum_by
from netwright.presolve.layers.builder import BlockBuilder


def most_needed(layered: Layered, most_flow: float) -> Floats:
    """`choices.most`, with no more modules than some optimum has. A measure may call for some that carry nothing."""
    choices = layered.choices
    rules = layered.rules
    modules = layered.base.modules
    capacity = layered.parts.capacity.max(axis=(0, 1))[choices.part[layered.module_choices]]
    enough = np.ceil(np.minimum(capacity, most_flow) / modules.capacity)
    is_term = (rules.choice >= len(choices.part) - layered.base.arc_count) & rules.choice_factor.any(axis=0)
    if is_term.any():
        is_counted = np.isin(layered.total_choices[modules.arc], rules.choice[is_term])
        factors = abs(rules.choice_factor[:, is_term])
        is_own = np.isin(np.arange(len(rules.price)), rules.choice_rule[is_term])
        bounds = abs(np.append(rules.lower[..., is_own], rules.upper[..., is_own]))
        asked = bounds[np.isfinite(bounds)].max(initial=0.0)
        asked += most_flow * abs(rules.flow_factor[is_own[rules.flow_rule]]).sum()
        asked += abs(rules.choice_factor[:, is_own[rules.choice_rule] & ~is_term]).max(axis=0).sum()
        enough[is_counted] = np.ceil((asked + factors.max() * enough[is_counted].sum()) / factors.min())
    most = choices.most.copy()
    own = layered.module_choices
    totals = layered.total_choices
    enough = np.maximum(enough, choices.least[:, own].max(axis=0))
    most[:, own] = np.minimum(np.minimum(most[:, own], enough), most[:, totals[modules.arc]])
    most[:, totals] = np.minimum(most[:, totals], sum_by(modules.arc, most[:, own].max(axis=0), len(totals)))
    return most


def add_choices(builder: BlockBuilder, layered: Layered, is_here: Flags, most: Floats, cost: Floats) -> Ints:
    """Add these choices for one period. Gives the column of each, or NONE."""
    choices = layered.choices
    modules = layered.base.modules
    column = np.full(len(is_here), NONE)
    column[is_here] = builder.add_columns(int(is_here.sum()), most[is_here], cost[..., is_here], is_whole=True)
    for members, whole in (
        (layered.size_choices, layered.sizes.part),
        (layered.module_choices, layered.total_choices[modules.arc]),
    ):
        sums, member_of = np.unique(whole[is_here[members]], return_inverse=True)
        rows = builder.add_rows(len(sums), 0.0, 0.0)
        builder.add_entries(rows[member_of], column[members[is_here[members]]], 1.0)
        builder.add_entries(rows, column[sums], -1.0)
    totals = layered.total_choices
    totals = totals[is_here[totals] & is_here[choices.part[totals]]]
    rows = builder.add_rows(len(totals), upper=0.0)
    builder.add_entries(rows, column[totals], 1.0)
    builder.add_entries(rows, column[choices.part[totals]], -most[totals])
    return column


def link_periods(builder: BlockBuilder, layered: Layered, column: Ints) -> Ints:
    """`column` is periods × choices. Gives the columns that pay for opening, and for closing, by period and part."""
    parts = layered.parts
    choices = layered.choices
    changes = np.full((2, *parts.opening_cost.shape), NONE)
    for sign, cost, paying in zip((1.0, -1.0), (parts.opening_cost, parts.closing_cost), changes, strict=True):
        period, part = np.nonzero(cost)
        paying[period, part] = builder.add_columns(len(part), 1.0, cost[period, part])
        rows = builder.add_rows(len(part), lower=-sign * (parts.existing[part] & (period == 0)))
        builder.add_entries(rows, paying[period, part], 1.0)
        builder.add_entries(rows, column[period, part], -sign)
        builder.add_entries(rows, np.where(period > 0, column[period - 1, part], NONE), sign)
    sizes = layered.size_choices[~choices.is_flexible[layered.size_choices]]
    owner = choices.part[sizes]
    size, other = matches(owner, owner)
    for before, now in pairwise(column):
        # For each size but a part's first: not this or a larger one before, and a smaller one now.
        rows = builder.add_rows(len(sizes), upper=np.where(np.diff(owner, prepend=NONE) == 0, 1.0, np.inf))
        builder.add_entries(rows[size], np.where(other < size, now[sizes[other]], before[sizes[other]]), 1.0)
    return changes


def keep_modules(builder: BlockBuilder, layered: Layered, column: Ints) -> None:
    """Unless they are flexible, none is given back."""
    counts = layered.module_choices[~layered.choices.is_flexible[layered.module_choices]]
    rows = builder.add_rows(column[1:, counts].size, lower=0.0)
    builder.add_entries(rows, column[1:, counts].ravel(), 1.0)
    builder.add_entries(rows, column[:-1, counts].ravel(), -1.0)
