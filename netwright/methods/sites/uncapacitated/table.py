"""The uncapacitated location problem that some tiers are: a table of what each customer costs from each site."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, Floats
from netwright.core.problem import Problem
from netwright.methods.sites.tiers import Tiers
from netwright.numerics.jit.simd import aligned, padded


class Settings:
    """The search reads whole rows, so the table must be neither large nor mostly empty."""

    most_entries = 2_000_000
    least_density = 0.1


class Table(NamedTuple):
    """A row for each switch. Customers that cost nothing fill the rows up to whole lanes."""

    fixed_cost: Floats
    cost: Floats  # of all a customer's demand, or inf


def table_of(problem: Problem, tiers: Tiers) -> Table | None:
    """None if a capacity, minimum or limit can bind, or if some path depends on two decisions."""
    switches, legs, first_trunk = tiers.switches, tiers.legs, tiers.trunks.start[:-1]
    shape = len(switches.status), padded(len(tiers.demand))
    most_entries = min(Settings.most_entries, len(legs.cost) / Settings.least_density)
    if problem.limits or tiers.can_bind.any() or shape[0] * shape[1] > most_entries:
        return None
    # A path with no decision on it goes in the last row, whose switch is always open.
    decisions = np.where(switches.status[tiers.trunk_switches] == FREE, tiers.trunk_switches, -1)
    site = decisions.max(axis=1)[first_trunk]
    own = site[tiers.trunk_feed, None]
    if ((decisions != own) & (decisions >= 0)).any() or (decisions != own).all(axis=1).any():
        return None
    unit_cost = legs.cost + np.minimum.reduceat(tiers.trunks.cost, first_trunk)[legs.feed]
    cost = aligned(*shape)
    cost[:, : len(tiers.demand)] = np.inf
    np.minimum.at(cost, (site[legs.feed], legs.commodity), unit_cost * tiers.demand[legs.commodity])
    return Table(switches.fixed_cost, cost)
