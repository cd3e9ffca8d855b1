"""The knapsack relaxation, with a subproblem at each node too (after Kazemzadeh and others, 2022).

The strong LP lets the commodities at a node disagree on which of its arcs are open together. Here a node chooses its
open arcs once, and each commodity then passes through at most once, by the best of them. That needs a potential for
each *port*, one end of an arc, and a price on the node's and the arc's agreeing that the arc is open.

Only the few arcs on each side of a node that the fractional design uses most get their own ports. The rest share one,
which is always open. The multipliers are ports × commodities, and then the ports' prices.
"""

from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import NO_INTS, Floats, Ints, Singles
from netwright.core.network import grouped, owners, starts
from netwright.core.problem import Problem
from netwright.methods.lagrangian.oracle import Accuracy, NodeArcs, Trial
from netwright.methods.lagrangian.relaxations.knapsacks import KnapsackOracle
from netwright.numerics.jit.decorators import bare_kernel, inline
from netwright.numerics.jit.simd import WIDTH, load, padded, singles, smaller, store, total, where_positive
from netwright.numerics.lp.interface import Limit


class Settings:
    most_ports = 6  # of its own arcs, on each side of a node
    least_level = 0.01  # for an arc to get one
    most_multipliers = 4_000_000
    multiplier_work = 2.0  # of the nodes' subproblems


class Junctions(NamedTuple):
    """Side 2i is the way into node i, and side 2i + 1 the way out. A side's first port is the shared one."""

    port_start: Ints  # of each side
    arc: Ints  # of each port; -1 for a shared one
    end_start: Ints  # the commodities that end or start on each side, as in `grouped`
    ends: Ints
    scale: Floats  # of each commodity, padded with zeros


class Room(NamedTuple):
    """For one node. A subset is of a side's own ports, as bits; the tables have a row for each way."""

    cost: Floats  # of each subset: its prices, and the commodities that start or end here
    paid: Floats  # by one such commodity, under each subset
    potential: Singles  # the best that each subset offers to one lane of commodities
    gain: Singles  # lanes of what passing through earns, for each pair of subsets
    weight: Singles  # each commodity's scale; 0 while the node is one of its ends

    @classmethod
    def of(cls, scale: Floats) -> "Room":
        subsets = 1 << Settings.most_ports
        lanes = np.zeros((2, subsets * WIDTH), np.float32), np.zeros(subsets**2 * WIDTH, np.float32)
        return cls(np.zeros((2, subsets)), np.zeros(subsets), *lanes, scale.astype(np.float32))


@bare_kernel
def _price_side(junctions: Junctions, room: Room, point: Singles, side: int) -> int:
    """Fill the side's `cost`, and count its subsets."""
    port_start, arc, end_start, ends, scale = junctions
    cost = room.cost[side & 1]
    paid = room.paid
    first = port_start[side]
    own = port_start[side + 1] - port_start[side] - 1
    width = len(scale)
    cost[0] = 0.0
    for port in range(own):
        for subset in range(1 << port):
            cost[(1 << port) + subset] = cost[subset] + point[len(arc) * width + first + 1 + port]
    for k in ends[end_start[side] : end_start[side + 1]]:
        factor = (1 - 2 * (side & 1)) * scale[k]
        room.weight[k] = 0.0
        paid[0] = factor * point[first * width + k]
        for port in range(own):
            for subset in range(1 << port):
                paid[(1 << port) + subset] = min(paid[subset], factor * point[(first + 1 + port) * width + k])
        for subset in range(1 << own):
            cost[subset] += paid[subset]
    return 1 << own


@inline
def _best_open(junctions: Junctions, point: Singles, side: int, subset: int, k: int) -> Any:
    """A lane of the lowest potentials on the way in, or of minus the highest on the way out."""
    first = junctions.port_start[side]
    width = len(junctions.scale)
    sign = singles(1.0 - 2 * (side & 1))
    best = sign * load(point, first * width + k)
    for port in range(junctions.port_start[side + 1] - first - 1):
        if subset >> port & 1:
            best = smaller(best, sign * load(point, (first + 1 + port) * width + k))
    return best


@bare_kernel
def _best_subsets(junctions: Junctions, room: Room, point: Singles, node: int) -> tuple[float, int, int]:
    """The node's least cost, and the subsets in and out that have it."""
    ins = _price_side(junctions, room, point, 2 * node)
    outs = _price_side(junctions, room, point, 2 * node + 1)
    width = len(junctions.scale)
    gain = room.gain
    entries = room.potential[0]
    exits = room.potential[1]
    for pair in range(ins * outs):
        store(gain, pair * WIDTH, singles(0.0))
    for k in range(0, width, WIDTH):
        both = _best_open(junctions, point, 2 * node, -1, k) + _best_open(junctions, point, 2 * node + 1, -1, k)
        if total(smaller(both, singles(0.0))) == 0:
            continue
        for way in range(2):
            first = junctions.port_start[2 * node + way]
            table = room.potential[way]
            sign = singles(1.0 - 2 * way)
            store(table, 0, sign * load(point, first * width + k))
            for port in range(junctions.port_start[2 * node + way + 1] - first - 1):
                own = sign * load(point, (first + 1 + port) * width + k)
                for subset in range(1 << port):
                    store(table, ((1 << port) + subset) * WIDTH, smaller(load(table, subset * WIDTH), own))
        weight = load(room.weight, k)
        for one in range(ins):
            entry = load(entries, one * WIDTH)
            row = one * outs * WIDTH
            for other in range(0, outs * WIDTH, WIDTH):
                earned = weight * smaller(entry + load(exits, other), singles(0.0))
                store(gain, row + other, load(gain, row + other) - earned)
    # The gains have one sign, so float32 is off by no more than this share of them.
    most = 1 + 1e-7 * (width / WIDTH + WIDTH)
    least = np.inf
    entering = 0
    leaving = 0
    for one in range(ins):
        for other in range(outs):
            cost = room.cost[0, one] + room.cost[1, other] - most * total(load(gain, (one * outs + other) * WIDTH))
            if cost < least:
                least = cost
                entering = one
                leaving = other
    return least, entering, leaving


@inline
def _send(junctions: Junctions, trial: Trial, side: int, subset: int, k: int, flow: Any, best: Any) -> None:
    """Add a lane of flows to the subgradient, each at the first open port that has the `best` potential."""
    first = junctions.port_start[side]
    width = len(junctions.scale)
    sign = singles(1.0 - 2 * (side & 1))
    left = flow
    for port in range(junctions.port_start[side + 1] - first):
        if (2 * subset + 1) >> port & 1:
            place = (first + port) * width + k
            passed = where_positive(sign * load(trial.point, place) - best, left)
            store(trial.slope, place, load(trial.slope, place) + sign * (left - passed))
            left = passed


@bare_kernel
def solve_junctions(junctions: Junctions, room: Room, trial: Trial) -> float:
    """What the nodes add to the bound, less a margin for rounding, and to the subgradient."""
    port_start, arc, end_start, ends, scale = junctions
    point, slope, _ = trial
    value = 0.0
    for node in range(len(port_start) // 2):
        cost, entering, leaving = _best_subsets(junctions, room, point, node)
        value += cost - 1e-12 * abs(cost)
        for k in range(0, len(scale), WIDTH):
            way_in = _best_open(junctions, point, 2 * node, entering, k)
            way_out = _best_open(junctions, point, 2 * node + 1, leaving, k)
            flow = where_positive(singles(0.0) - way_in - way_out, load(room.weight, k))
            _send(junctions, trial, 2 * node, entering, k, flow, way_in)
            _send(junctions, trial, 2 * node + 1, leaving, k, flow, way_out)
        for way in range(2):
            side = 2 * node + way
            subset = leaving if way else entering
            sign = 1 - 2 * way
            for port in range(port_start[side + 1] - port_start[side] - 1):
                slope[len(arc) * len(scale) + port_start[side] + 1 + port] += subset >> port & 1
            for k in ends[end_start[side] : end_start[side + 1]]:
                best = port_start[side] * len(scale) + k
                room.weight[k] = scale[k]
                for port in range(port_start[side + 1] - port_start[side] - 1):
                    place = (port_start[side] + 1 + port) * len(scale) + k
                    if subset >> port & 1 and sign * point[place] < sign * point[best]:
                        best = place
                slope[best] += sign * scale[k]
    return value


def suits_junctions(problem: Problem, level: Singles) -> bool:
    commodities = problem.commodities
    ports = 2 * problem.node_count + 2 * (level > Settings.least_level).sum()
    must_move = np.isinf(commodities.rejection_cost).all() and (commodities.origin != commodities.destination).all()
    is_small = ports * problem.commodity_count <= Settings.most_multipliers
    return bool(must_move and is_small and not problem.arcs.undirected.any())


def _junctions_of(problem: Problem, scale: Floats, level: Singles) -> tuple[Junctions, Ints]:
    """With the ports at each arc's head, and at its tail."""
    sides = 2 * problem.node_count
    commodities = problem.commodities
    side = np.append(2 * problem.graph.head, 2 * problem.graph.tail + 1)
    arc = np.tile(problem.graph.arc, 2)
    order = np.lexsort((-level[arc], side))
    rank = np.empty_like(side)
    rank[order] = np.arange(len(side)) - np.searchsorted(side[order], side[order])
    is_own = (rank < Settings.most_ports) & (level[arc] > Settings.least_level)
    port_start = starts(1 + np.bincount(side[is_own], minlength=sides))
    port = port_start[side] + (1 + rank) * is_own
    port_arc = np.full(port_start[-1], -1)
    port_arc[port[is_own]] = arc[is_own]
    end_start, ends = grouped(np.append(2 * commodities.destination, 2 * commodities.origin + 1), sides)
    return Junctions(port_start, port_arc, end_start, ends % problem.commodity_count, scale), port.reshape(2, -1)


class JunctionOracle:
    """The arcs' part is left to an oracle of the kind of `plain`, which sees the ports as its nodes."""

    def __init__(self, plain: KnapsackOracle, level: Singles, potentials: Singles) -> None:
        """`level` and `potentials` are the fractional design and the multipliers at which `plain` has ended."""
        self._plain = plain
        self._level = level
        self._potentials = potentials
        problem = plain.problem
        knapsacks = plain.knapsacks
        self._junctions, self._ports = _junctions_of(problem, knapsacks.scale, level)
        self._own = np.flatnonzero(self._junctions.arc >= 0)
        self._room = Room.of(knapsacks.scale)
        self._prices = len(self._junctions.arc) * len(knapsacks.scale) + self._own
        self.size = self.signed = len(self._junctions.arc) * len(knapsacks.scale) + padded(len(self._junctions.arc))
        head, tail = self._ports * len(knapsacks.scale)
        self._arcs = type(plain)(problem, knapsacks._replace(head=head, tail=tail, origin=NO_INTS, destination=NO_INTS))
        self._arcs.spare_slope = np.zeros(self.size, np.float32)
        self.arc_work = plain.arc_work + Settings.multiplier_work * self.size / problem.arc_count

    def fork(self) -> "JunctionOracle":
        return JunctionOracle(self._plain, self._level, self._potentials)

    def start(self, limit: Limit) -> Singles:
        """Each port has its node's potentials, which give the plain bound."""
        junctions = self._junctions
        node = owners(junctions.port_start) // 2
        by_port = self._potentials.reshape(-1, len(junctions.scale))[node].ravel()
        return np.append(by_port, np.zeros(self.size - len(by_port), np.float32))

    def widened(self, level: Floats, point: Singles) -> tuple["JunctionOracle", Singles]:
        """With ports for the arcs that this `level` uses too, and the multipliers that `point` is there."""
        wider = JunctionOracle(self._plain, np.maximum(self._level, level).astype(np.float32), self._potentials)
        old = self._junctions
        new = wider._junctions
        width = len(self._junctions.scale)
        source = np.empty(len(new.arc), np.int64)
        source[wider._ports] = self._ports
        source[new.port_start[:-1]] = old.port_start[:-1]
        potentials, prices = np.split(point, [len(old.arc) * width])
        moved = np.append(potentials.reshape(-1, width)[source], prices[source])
        return wider, np.pad(moved, (0, wider.size - len(moved)))

    def prepare(self, accuracy: Accuracy) -> None:
        self._arcs.prepare(accuracy)

    def evaluate(self, node: NodeArcs, trial: Trial) -> float:
        self._discount(node, trial.point)
        value = self._arcs.evaluate(node, trial) + solve_junctions(self._junctions, self._room, trial)
        trial.slope[self._prices] -= trial.design[self._junctions.arc[self._own]]
        return value

    def certify(self, node: NodeArcs, point: Singles, reduced_cost: Floats) -> float:
        self._discount(node, point)
        spare = Trial(point, self._arcs.spare_slope, reduced_cost)
        return self._arcs.certify(node, point, reduced_cost) + solve_junctions(self._junctions, self._room, spare)

    def _discount(self, node: NodeArcs, point: Singles) -> None:
        """What the nodes pay for an arc, the arc itself does not."""
        paid = np.bincount(self._junctions.arc[self._own], point[self._prices], len(node.fixed_cost))
        node.fixed_cost[:] -= paid
