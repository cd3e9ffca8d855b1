"""Start walks at the fractional arcs and at the sets that gave cuts before, and write what they find."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import grouped, runs, starts
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.methods.lagrangian.flow_covers.inequalities import DUST, Choice, Point, Room, write_inequality
from netwright.methods.lagrangian.flow_covers.walks import Border, Pace, Support, walk
from netwright.numerics.graph.one_way import degree, incident
from netwright.numerics.jit.chance import Stream, new_stream
from netwright.numerics.jit.decorators import kernel
from netwright.numerics.lp.rows import NO_ROWS, Rows, RowWriter

_LONGEST = 200  # switches of one choice


class Settings:
    """The walks, and what becomes of their sets."""

    pace = Pace(length=20, temperature=0.07, together=0.6)
    fullness = 0.02, 0.98  # each walk draws its own from this range
    most_walks = 6000  # in a round
    most_cover = 0.98
    most_written = 1000  # of a round's choices, those of least cover
    remembered = 2000  # choices that gave cuts
    returning = 0.25  # the share of the walks that start from one of them
    most_entries = 400_000  # of one round's rows
    move_work = 700.0  # nanoseconds
    write_work = 20_000.0


class _Walks(NamedTuple):
    fullness: Floats
    divisor: Floats
    cover: Floats


class FlowCoverSeparator:
    """For the columns that `inequalities` names. One thread uses it at a time.

    `Paths` already joins and selects lists of whole numbers, and here holds each choice's switches.
    """

    def __init__(self, problem: Problem, may_flow: Flags, rng: np.random.Generator) -> None:
        self._problem = problem
        self._may_flow = may_flow
        self._rng = rng
        self.work = 0.0
        self._capacity = problem.usable_capacity
        self._border = Border.of(problem.node_count * problem.commodity_count, len(problem.graph.arc))
        self._room = Room(np.zeros(problem.arc_count), np.arange(problem.commodity_count))
        self._fruitful = Paths.of([])
        self._keys = rng.random(len(self._border.is_set))

    def separate(self, values: Floats, effort: float) -> Rows:
        """The rows that `effort` walks for each fractional flow find, each of length 1. Not all are violated."""
        problem = self._problem
        rng = self._rng
        support = self._support(values)
        fractional = np.flatnonzero(support.level[support.step] < 1 - 100 * DUST)
        if not len(fractional):
            return NO_ROWS
        known = len(self._fruitful.commodity)
        count = min(1 + int(effort * len(fractional)), Settings.most_walks)
        again = self._fruitful.take(rng.permutation(known)[: int(Settings.returning * count)])
        begun = again.join(self._ends(support, rng.choice(fractional, count - len(again.commodity))))
        walks = _Walks(rng.uniform(*Settings.fullness, count), *np.zeros((2, count)))
        choices = _walk_all(support, self._border, begun, walks, Settings.pace, new_stream(rng))
        found = np.argsort(walks.cover, kind="stable")[: np.count_nonzero(walks.cover < Settings.most_cover)]
        keys = np.round(choices.total(self._keys[choices.steps]) + walks.cover, 9)[found]
        found = found[np.sort(np.unique(keys, return_index=True)[1])[: Settings.most_written]]
        kept = self._fruitful.take(np.arange(min(known, max(Settings.remembered - len(found), 0))))
        self._fruitful = choices.take(found).join(kept)
        self.work += Settings.move_work * Settings.pace.length * count + Settings.write_work * len(found)

        point = Point(problem.graph, problem.commodities, self._capacity, values, self._may_flow)
        writer = RowWriter.with_room(2 * len(found), Settings.most_entries + len(values))
        _write_all(point, choices, walks, found, self._border.is_set, self._room, writer)
        rows = writer.written()
        factor = 1 / np.sqrt(rows.squared_norms() + 1e-12)
        return rows._replace(value=rows.value * factor[rows.owner()], lower=rows.lower * factor)

    def _support(self, values: Floats) -> Support:
        problem = self._problem
        graph = self._problem.graph
        count = self._problem.commodity_count
        shares = values[problem.arc_count : -count]
        used = np.flatnonzero(shares > DUST)
        step, k = np.divmod(used, count)
        tail = graph.tail[step] * count + k
        head = graph.head[step] * count + k
        demand = problem.commodities.demand[k]
        near_start, near = grouped(np.append(tail, head), problem.node_count * count)
        lists = starts(np.bincount(step, minlength=len(graph.arc))), near_start, near % max(len(used), 1)
        arcs = self._capacity[graph.arc], values[graph.arc]
        return Support(step, tail, head, demand * shares[used], demand, *lists, *arcs, count)

    def _ends(self, support: Support, flows: Ints) -> Paths:
        """One end of each of these flows' steps, for all the commodities on that step."""
        first = support.step_start[support.step[flows]]
        sizes = support.step_start[support.step[flows] + 1] - first
        together = runs(first, sizes)
        at_tail = np.repeat(self._rng.random(len(flows)) < 0.5, sizes)
        return Paths(flows, starts(sizes), np.where(at_tail, support.tail[together], support.head[together]))


@kernel
def _walk_all(support: Support, border: Border, begun: Paths, walks: _Walks, pace: Pace, stream: Stream) -> Paths:
    """A choice that is very long is returned empty, as a failure."""
    count = len(walks.cover)
    start = np.zeros(count + 1, np.int64)
    switches = np.empty(_LONGEST * count, np.int64)
    trail = np.empty(_LONGEST + (pace.length + 1) * support.commodities, np.int64)
    for place in range(count):
        size = begun.start[place + 1] - begun.start[place]
        for entry in range(size):
            trail[entry] = begun.steps[begun.start[place] + entry]
        size, walks.cover[place], walks.divisor[place] = walk(
            support, border, trail, size, walks.fullness[place], pace, stream
        )
        if size > _LONGEST:
            size = 0
            walks.cover[place] = np.inf
        for entry in range(size):
            switches[start[place] + entry] = trail[entry]
        start[place + 1] = start[place] + size
    return Paths(begun.commodity, start, switches[: start[count]])


@kernel
def _write_all(
    point: Point, choices: Paths, walks: _Walks, found: Ints, is_set: Flags, room: Room, rows: RowWriter
) -> None:
    graph = point.graph
    commodities = len(point.commodities.demand)
    steps = np.empty(len(graph.arc), np.int64)
    seen_by = np.full(len(graph.arc), -1)
    for place in found:
        switches = choices.steps[choices.start[place] : choices.start[place + 1]]
        count = 0
        for switch in switches:
            is_set[switch] = True
            node = switch // commodities
            for entry in range(degree(graph, node)):
                step = incident(graph, node, entry)[0]
                if seen_by[step] != place:
                    seen_by[step] = place
                    steps[count] = step
                    count += 1
        choice = Choice(is_set, steps[:count], walks.fullness[place], walks.divisor[place])
        for side in (1, -1):
            write_inequality(point, choice, side, room, rows)
        for switch in switches:
            is_set[switch] = False
