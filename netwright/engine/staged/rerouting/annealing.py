"""Ruin and recreate under annealing: lower a few parts by a level, and send what they no longer hold another way."""

import math
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.staged import Staged
from netwright.engine.staged.boxes import Box
from netwright.engine.staged.rerouting.flows import (
    CHANGES,
    COST,
    DUST,
    SCANS,
    SHORT,
    TOUCHED,
    Flows,
    add_flow,
    keep,
    no_flows,
    put_on,
    settle,
    take_off,
    undo,
)
from netwright.engine.staged.rerouting.network import Ladders, Network, network_of
from netwright.engine.staged.routing import Router
from netwright.numerics.jit.chance import Stream, below, new_stream, uniform
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.simplex.dual_simplex import OPTIMAL
from netwright.search.context import StagedContext
from netwright.search.work import MILLISECOND

_SCAN_WORK = 12.0


class Moves(NamedTuple):
    most_parts: int = 2  # that one move lowers
    reroute: float = 0.3  # the share of moves that only route some of one block again
    noise: float = 0.5  # in the price of each part
    discount: float = 0.5  # the share of moves that price all parts lower, as if many paths shared them
    split: float = 0.15  # the share of paths that are sought for a part of their demand
    gift: float = 0.5  # the share of moves in which a few parts count as free


class Settings:
    turn = 40 * MILLISECOND
    first_turns = 4  # of a run from hot to cold; each run is longer than the last
    growth = 2.5
    hot = 0.3  # in mean costs of an open part
    cold = 0.02


class Annealing:
    def __init__(self, context: StagedContext) -> None:
        self.work = 0.0
        self._context = context
        self._network, self._ladders = network_of(context.problem)
        self._stream = new_stream(context.rng)
        self._flows = no_flows(self._network)
        self._best = self._flows.level.copy()
        self._least = np.full(1, math.inf)
        self._turns = 1.0
        self._turn = 0
        self.is_stuck = self._has_started_from_lp = False

    def turn(self, whole_box: Box) -> Box | None:
        """After a run, a box in which the decisions that give room are those of its best design."""
        network = self._network
        flows = self._flows
        levels = flows.level[:, -1][flows.level[:, -1] > network.level_start[:-1]]
        typical = network.level_cost[0, levels] - network.level_cost[0, levels - 1]
        heat = Settings.hot * (Settings.cold / Settings.hot) ** (self._turn / max(self._turns - 1, 1))
        flows.counts[SCANS] = 0
        temperature = heat * typical.mean() if len(levels) else 0.0
        scans = int(Settings.turn / _SCAN_WORK)
        if not _anneal(network, flows, Moves(), temperature, scans, self._stream, self._best, self._least):
            self.start_from_lp(whole_box)
            return None
        self.work += _SCAN_WORK * flows.counts[SCANS]
        self._turn += 1
        if self._turn < self._turns or self._least[0] == math.inf:
            return None
        self._turns = max(self._turns * Settings.growth, Settings.first_turns)
        self._turn = 0
        self._least[0] = math.inf
        return _box_of(self._context.problem, self._ladders, self._best, whole_box)

    def start_from_lp(self, whole_box: Box) -> None:
        """Where room is so scarce that one path after another gets stuck, route on all that can be bought."""
        problem = self._context.problem
        network = self._network
        top = _box_of(
            problem, self._ladders, np.tile(network.level_start[1:, None] - 1, len(network.level_cost)), whole_box
        )
        router = Router(problem)
        values, reduced_cost = np.zeros((2, *self._flows.flow.shape))
        outcome = router.route(self._context, top.upper, (values, reduced_cost), patience=0).outcome
        self.work += router.work
        self.is_stuck = self._has_started_from_lp or bool((outcome != OPTIMAL).any())
        self._has_started_from_lp = True
        self._flows = no_flows(network)
        _load(network, self._flows, values)


@kernel
def _load(network: Network, flows: Flows, values: Floats) -> None:
    for block in range(len(values)):
        for edge in range(len(network.head)):
            if network.head[edge] >= 0 and values[block, edge] > 0:
                add_flow(network, flows, block, edge, values[block, edge])
    keep(flows)


def _box_of(problem: Staged, ladders: Ladders, levels: Ints, box: Box) -> Box:
    is_fixed = np.zeros(len(box.lower), bool)
    values = np.zeros(len(box.lower))
    for offset, own in zip(np.unique(problem.offset), levels.T, strict=True):
        is_taken = np.isin(ladders.level, own)
        is_fixed[offset + ladders.decision] = True
        values[offset + ladders.decision[is_taken]] = ladders.amount[is_taken]
    return box.fixing(is_fixed, values)


@kernel
def _anneal(
    network: Network,
    flows: Flows,
    moves: Moves,
    temperature: float,
    scans: int,
    stream: Stream,
    best: Ints,
    least: Floats,
) -> bool:
    """It first serves whatever is not served yet, and says whether it could."""
    blocks, states = network.wanted.shape
    for block in range(blocks):
        for state in range(states):
            if network.wanted[block, state] - flows.served[block, state] > 100 * flows.totals[DUST]:
                flows.short[0] = block * states + state
                flows.counts[SHORT] = 1
                if not _recreate(network, flows, moves, stream, np.inf):
                    return False
                keep(flows)
                if flows.counts[SCANS] > 5 * scans:
                    return True
    while True:
        cost = flows.totals[COST]
        if cost < least[0]:
            least[0] = cost
            for part in range(len(best)):
                for period in range(best.shape[1]):
                    best[part, period] = flows.level[part, period]
        if flows.counts[SCANS] > scans:
            return True
        _ruin(network, flows, moves, stream)
        settle(network, flows)
        lowered = flows.counts[TOUCHED]
        if _recreate(network, flows, moves, stream, cost - temperature * np.log(1 - uniform(stream))):
            keep(flows)
        else:
            undo(network, flows)
        for part in flows.touched[:lowered]:
            flows.ceiling[part] = network.level_start[part + 1] - 1


@bare_kernel
def _ruin(network: Network, flows: Flows, moves: Moves, stream: Stream) -> None:
    parts, periods = flows.level.shape
    discount = uniform(stream) ** 2 if uniform(stream) < moves.discount else 1.0
    for part in range(parts):
        flows.price[part] = discount * (1 + moves.noise * (2 * uniform(stream) - 1))
    flows.counts[SCANS] += 20 + parts // 2
    if uniform(stream) < moves.gift:
        for _ in range(1 + parts // 30):
            flows.price[below(stream, parts)] = 0.0
    only = below(stream, len(network.period)) if uniform(stream) < moves.reroute else -1
    for number in range(1 + below(stream, moves.most_parts)):
        part = 0
        for _ in range(20 * parts if number == 0 or not flows.counts[TOUCHED] else 10):
            flows.counts[SCANS] += 1
            # Those after the first lie on its paths.
            part = (
                flows.touched[below(stream, flows.counts[TOUCHED])] if flows.counts[TOUCHED] else below(stream, parts)
            )
            if flows.level[part, -1] > network.level_start[part]:
                break
        until = below(stream, periods) if uniform(stream) < 0.5 else periods - 1
        level = max(flows.level[part, until] - 1 - below(stream, 2), network.level_start[part])
        if only >= 0 or uniform(stream) < 0.1:
            level = network.level_start[part]
        elif number == 0 and until == periods - 1:
            flows.ceiling[part] = level
        else:
            flows.price[part] *= 1.0 + uniform(stream)
        for entry in range(network.part_start[part], network.part_start[part + 1]):
            lane = network.part_lanes[entry]
            flows.counts[SCANS] += 2 * len(network.period)
            for block in range(len(network.period)):
                if network.period[block] <= until and (only < 0 or block == only):
                    _unload(network, flows, stream, block, lane, network.room[block, lane] * network.level_size[level])


@bare_kernel
def _unload(network: Network, flows: Flows, stream: Stream, block: int, lane: int, room: float) -> None:
    first = network.edge_start[lane]
    count = network.edge_start[lane + 1] - network.edge_start[lane]
    dust = flows.totals[DUST]
    if flows.load[block, lane] <= room + dust:
        return
    turn = below(stream, count)
    for step in range(count):
        edge = network.edges[first + (turn + step) % count]
        for _ in range(1000):
            excess = flows.load[block, lane] - room
            if flows.flow[block, edge] <= dust or excess <= dust or 2 * flows.counts[CHANGES] > len(flows.change):
                break
            take_off(network, flows, block, edge, excess if uniform(stream) < 0.5 else np.inf)


@bare_kernel
def _recreate(network: Network, flows: Flows, moves: Moves, stream: Stream, most_cost: float) -> bool:
    """Serve what is short, in a random order. Says whether it did so within the cost."""
    short = flows.short
    for done in range(flows.counts[SHORT]):
        chosen = done + below(stream, flows.counts[SHORT] - done)
        short[done], short[chosen] = short[chosen], short[done]
        block, state = divmod(short[done], network.wanted.shape[1])
        while network.wanted[block, state] - flows.served[block, state] > 100 * flows.totals[DUST]:
            left = network.wanted[block, state] - flows.served[block, state]
            portion = left * (0.05 + 0.5 * uniform(stream)) if uniform(stream) < moves.split else left
            is_full = flows.counts[CHANGES] + len(flows.path) > len(flows.change)
            if (
                is_full
                or flows.totals[COST] > most_cost
                or not put_on(network, flows, block, state, left, max(portion, 50 * flows.totals[DUST]))
            ):
                return False
    if network.is_pooled:
        settle(network, flows)
    return flows.totals[COST] <= most_cost
