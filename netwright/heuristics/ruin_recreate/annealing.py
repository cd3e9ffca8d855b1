"""Simulated annealing over ruin-and-recreate moves, with penalties that keep it near the edge of feasibility."""

import math
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import NONE, Floats, Ints
from netwright.heuristics.ruin_recreate.detour import Scratch
from netwright.heuristics.ruin_recreate.loaded_network import (
    LoadedNetwork,
    commit,
    compact,
    is_overloaded,
    keep_if_best,
    shift_flow,
    switch_arc,
    undo,
    uniform,
)
from netwright.heuristics.ruin_recreate.recreate import insert, recreate
from netwright.heuristics.ruin_recreate.ruin import RELATED, RELIEVE, end_trial, ruin
from netwright.numerics.jit.decorators import bare_kernel

# A move is a ruin and one level of each of these traits.
SIZE, SHARING, TOLL, NOISE, LOOKAHEAD, TOURNAMENT, EJECTIONS, GUIDANCE = range(8)
LEVELS = np.array(
    [
        [0, 1, 2],  # how much is ruined
        [0, 0.15, 0.7],  # the share of the waiting demand that is expected to help pay for a new arc
        [0, 0.02, 0.3],  # the share of an arc's slope that a unit pays for crowding it
        [0, 0.2, 0.8],  # the most by which chance inflates a fixed cost
        [0.7, 0.9, 1],  # the lookahead, the tournament and the ejections are as in `recreate`
        [1, 2, 6],
        [0, 2, 6],
        [0, 0.4, 1],  # how much of the guide's discount is given
    ]
)
# What is recorded of each ruin, trait and level. Movement is the change in cost, up or down, of accepted moves.
MOVES, WORK, MOVEMENT = range(3)


class Settings(NamedTuple):
    """The penalties on overload. Work is counted in arcs looked at."""

    penalty_rise: float = 1.3  # at each review, of an overloaded arc's
    penalty_fall: float = 0.99  # of any other's
    most_penalty: float = 1e12  # as a multiple of the least
    least_wait: int = 2000  # work between reviews
    wait: int = 40  # and this much more for each commodity and open arc
    longest_move: int = 20_000_000  # no move runs past this much work, so that the clock is seen


SETTINGS = Settings()


class MoveChoice(NamedTuple):
    """How moves are drawn, and what they have done."""

    ruin_chances: Floats
    level_chances: Floats  # by ruin and trait
    record: Floats  # MOVES, WORK and MOVEMENT, by ruin, trait and level
    levels: Ints  # scratch: those of the move in hand


@bare_kernel
def _draw(state: np.void, chances: Floats) -> int:
    left = uniform(state)
    for choice in range(len(chances) - 1):
        left -= chances[choice]
        if left < 0:
            return choice
    return len(chances) - 1


@bare_kernel
def _review_penalties(network: LoadedNetwork) -> None:
    """Raise those of overloaded arcs; lower the others only if the search has been feasible since the last review."""
    state = network.state[0]
    for place in range(state.open_count):
        arc = network.arcs[network.open_arcs[place]]
        if is_overloaded(arc):
            arc.penalty = min(arc.penalty * SETTINGS.penalty_rise, arc.least_penalty * SETTINGS.most_penalty)
        elif state.was_feasible:
            arc.penalty = max(arc.penalty * SETTINGS.penalty_fall, arc.least_penalty)
    state.was_feasible = state.overloaded == 0
    size = state.open_count + len(network.commodities)
    state.next_review = state.work + SETTINGS.least_wait + SETTINGS.wait * size + len(network.hops) // 2


@bare_kernel
def anneal(network: LoadedNetwork, scratch: Scratch, work: int, temperature: float, moves: MoveChoice) -> None:
    """Make moves until `work` is done, or the routes need more room."""
    state = network.state[0]
    ruin_chances, level_chances, record, levels = moves
    last_work = state.work + work
    while state.work < last_work:
        if 4 * state.hop_count > 3 * len(network.hops):
            compact(network)
            if 2 * state.hop_count > len(network.hops):
                return
        if state.work >= state.next_review:
            _review_penalties(network)
        kind = _draw(state, ruin_chances)
        if kind == RELIEVE and state.overloaded == 0:
            kind = RELATED
        for trait in range(len(levels)):
            levels[trait] = _draw(state, level_chances[kind, trait])
        state.sharing = LEVELS[SHARING, levels[SHARING]]
        state.toll = LEVELS[TOLL, levels[TOLL]]
        state.noise = LEVELS[NOISE, levels[NOISE]]
        state.guidance = LEVELS[GUIDANCE, levels[GUIDANCE]]
        state.banned = NONE
        state.change = state.penalty_change = state.waiting_cost = state.waiting_demand = 0.0
        state.out_count = state.placed_count = 0
        # The threshold for acceptance is drawn first, so that a move can be dropped as soon as it is past it.
        began = state.work
        hop_count = state.hop_count
        allowance = -temperature * math.log(1.0 - uniform(state))
        state.moves += 1
        state.work += 30
        ruin(network, kind, levels[SIZE])
        tournament = int(LEVELS[TOURNAMENT, levels[TOURNAMENT]])
        ejections = int(LEVELS[EJECTIONS, levels[EJECTIONS]])
        lookahead = LEVELS[LOOKAHEAD, levels[LOOKAHEAD]]
        last = began + SETTINGS.longest_move
        is_whole = recreate(network, scratch, allowance, lookahead, tournament, ejections, last)
        end_trial(network)
        movement = 0.0
        if is_whole and state.change + state.penalty_change <= allowance:
            movement = min(abs(state.change), abs(state.change + state.penalty_change))
            commit(network)
            keep_if_best(network)
        else:
            undo(network, hop_count)
        for trait in range(len(levels)):
            record[MOVES, kind, trait, levels[trait]] += 1
            record[WORK, kind, trait, levels[trait]] += state.work - began
            record[MOVEMENT, kind, trait, levels[trait]] += movement


@bare_kernel
def lay_routes(network: LoadedNetwork, always_open: Ints) -> None:
    """Load an empty network with the hops that were written into it."""
    for number in always_open:
        network.arcs[number].users = 1
        switch_arc(network, number, True)
    shift_flow(network, 0, network.state[0].hop_count, 1)


@bare_kernel
def construct(network: LoadedNetwork, scratch: Scratch, work: int) -> bool:
    """Insert the commodities that are out, in order, until `work` is done. False if the next one cannot be."""
    state = network.state[0]
    last_work = state.work + work
    while state.placed_count < state.out_count:
        if state.work >= last_work:
            return True
        number = network.out[state.placed_count]
        hop_count = state.hop_count
        if not insert(network, scratch, number, np.inf):
            shift_flow(network, hop_count, state.hop_count, -1)
            state.hop_count = hop_count
            return False
        state.placed_count += 1
    commit(network)
    compact(network)
    keep_if_best(network)
    return True
