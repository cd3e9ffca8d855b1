"""The cheapest design at given costs: each part's best sequence of states, by dynamic programming.

A part is closed, which is state 0, or open in one of its sizes (Jena, Cordeau and Gendron). While it is open, it buys
the modules that pay. The design's general rows are priced instead.
"""

import numpy as np

from netwright.core.arrays import Floats, as_int
from netwright.core.staged import Chains
from netwright.engine.staged.boxes import Box
from netwright.numerics.jit.decorators import bare_kernel, inline

FORBIDDEN = 1e30


def tables_for(chains: Chains) -> Floats:
    """By period and state: its own cost, the least from there on, and the least that leads up to it."""
    return np.zeros((3, len(chains.opening), 1 + chains.size_count.max(initial=1)))


@bare_kernel
def best_design(chains: Chains, tables: Floats, cost: Floats, box: Box, decisions: Floats, penalty: Floats) -> float:
    """Fills in its `decisions`, and gives its cost.

    Unless `penalty` is empty, it gets for each switch and size what the best design with it costs more than without.
    """
    periods = len(chains.opening)
    own = tables[0]
    ahead = tables[1]
    behind = tables[2]
    total = 0.0
    for part in range(len(chains.switch)):
        states = 1 + max(chains.size_count[part], 1)
        for period in range(periods - 1, -1, -1):
            _price_states(chains, cost, box, part, period, decisions, own)
            for state in range(states):
                least = FORBIDDEN if period + 1 < periods else 0.0
                for later in range(states if period + 1 < periods else 0):
                    least = min(least, _change(chains, cost, part, period + 1, state, later) + ahead[period + 1, later])
                ahead[period, state] = own[period, state] + least
        before = as_int(chains.existing[part])
        for period in range(periods):
            chosen = 0
            least = np.inf
            for state in range(states):
                rest = _change(chains, cost, part, period, before, state) + ahead[period, state]
                if rest < least:
                    chosen = state
                    least = rest
            total += least if period == 0 else 0.0
            _write_state(chains, part, period, before, chosen, decisions)
            before = chosen
        if len(penalty) and chains.switch[part] >= 0:
            _write_penalties(chains, cost, part, states, own, ahead, behind, penalty)
    return total


@inline
def _change(chains: Chains, cost: Floats, part: int, period: int, before: int, state: int) -> float:
    if (before == 0) == (state == 0):
        return FORBIDDEN if state < before and not chains.may_shrink[part] else 0.0
    paying = chains.opening[period, part] if before == 0 else chains.closing[period, part]
    return cost[paying] if paying >= 0 else 0.0


@inline
def _price_states(
    chains: Chains, cost: Floats, box: Box, part: int, period: int, decisions: Floats, own: Floats
) -> None:
    first = period * chains.width
    closed = FORBIDDEN
    opened = 0.0
    if chains.switch[part] >= 0:
        switch = first + chains.switch[part]
        closed = FORBIDDEN * (box.lower[switch] > 0)
        opened = cost[switch] if box.upper[switch] > 0 else FORBIDDEN
    if chains.module_count[part]:
        modules = first + chains.first_module[part]
        total = first + chains.total[part]
        opened += _buy(cost, box, modules, modules + chains.module_count[part], total, decisions)
        for decision in range(modules, modules + chains.module_count[part]):
            closed += FORBIDDEN * (box.lower[decision] + box.lower[total] > 0)
    sizes = first + chains.first_size[part]
    forced = 0.0
    for size in range(chains.size_count[part]):
        forced += box.lower[sizes + size]
    own[period, 0] = closed + FORBIDDEN * forced
    own[period, 1] = opened
    for size in range(chains.size_count[part]):
        is_allowed = box.upper[sizes + size] > 0 and forced == box.lower[sizes + size]
        own[period, 1 + size] = opened + cost[sizes + size] if is_allowed else FORBIDDEN


@inline
def _buy(cost: Floats, box: Box, first: int, end: int, total: int, decisions: Floats) -> float:
    """The cheapest modules first, for as long as they pay or the total asks for more."""
    count = 0.0
    paid = 0.0
    for module in range(first, end):
        decisions[module] = box.lower[module]
        count += box.lower[module]
        paid += box.lower[module] * cost[module]
    for _ in range(first, end):
        best = -1
        for module in range(first, end):
            if decisions[module] < box.upper[module] and (best < 0 or cost[module] < cost[best]):
                best = module
        if best >= 0:
            wanted = box.upper[total] if cost[best] + cost[total] < 0 else box.lower[total]
            more = max(min(wanted - count, box.upper[best] - decisions[best]), 0.0)
            decisions[best] += more
            count += more
            paid += more * cost[best]
    decisions[total] = count
    return paid + count * cost[total] if box.lower[total] <= count <= box.upper[total] else FORBIDDEN


@inline
def _write_state(chains: Chains, part: int, period: int, before: int, state: int, decisions: Floats) -> None:
    first = period * chains.width
    if chains.switch[part] >= 0:
        decisions[first + chains.switch[part]] = state > 0
    for size in range(chains.size_count[part]):
        decisions[first + chains.first_size[part] + size] = state == size + 1
    for module in range(chains.module_count[part] if state == 0 else 0):
        decisions[first + chains.first_module[part] + module] = 0.0
        decisions[first + chains.total[part]] = 0.0
    if chains.opening[period, part] >= 0:
        decisions[chains.opening[period, part]] = before == 0 and state > 0
    if chains.closing[period, part] >= 0:
        decisions[chains.closing[period, part]] = before > 0 and state == 0


@bare_kernel
def _write_penalties(
    chains: Chains, cost: Floats, part: int, states: int, own: Floats, ahead: Floats, behind: Floats, penalty: Floats
) -> None:
    """The best sequence through a state is the best that leads up to it, and the best from there on."""
    for period in range(len(own)):
        for state in range(states):
            least = FORBIDDEN if period else _change(chains, cost, part, 0, as_int(chains.existing[part]), state)
            for before in range(states if period else 0):
                so_far = behind[period - 1, before] + own[period - 1, before]
                least = min(least, so_far + _change(chains, cost, part, period, before, state))
            behind[period, state] = least
        for state in range(1 + chains.size_count[part]):
            others = FORBIDDEN
            for other in range(states):
                others = others if other == state else min(others, behind[period, other] + ahead[period, other])
            dearer = behind[period, state] + ahead[period, state] - others
            if state == 0:
                penalty[period * chains.width + chains.switch[part]] = -dearer
            else:
                penalty[period * chains.width + chains.first_size[part] + state - 1] = dearer
