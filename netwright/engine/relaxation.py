"""The bound of a node, by column and cut generation.

The tree knows only 0-1 variables. Here variable `v` says which way a whole number is rounded from its value in the
parent: the numbers are the design's columns and then `Formulation.sums`. A node's fixings are turned into bounds, or
into a row, when it is first solved, and are then free again.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, OPEN, WHOLE, Floats
from netwright.core.paths import Paths
from netwright.engine.assembly import Basis
from netwright.engine.cutting import Cutter
from netwright.engine.formulation import Formulation
from netwright.engine.heuristics.purchase import design_of
from netwright.engine.master import Master
from netwright.engine.master import Settings as MasterSettings
from netwright.engine.parameters import EngineParameters
from netwright.engine.single_paths import divergence_rows
from netwright.numerics.lp.interface import Status
from netwright.numerics.lp.rows import Rows
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome


class Settings:
    priced_out = 0.04  # the share of a node's distance from the target that its pricing may leave
    node_rounds, lean_rounds = 1, 3  # of cuts at a node, and once those on single arcs are given up
    root_arc_cuts, node_arc_cuts = 600, 100  # the most that enter at once
    probe_pivots = 40  # for the estimate of a child
    probe_rounds = 2  # solves in a trial of a branch that may be pruned
    separate_every = 8  # nodes, between searches for new cuts on the design
    node_effort = 0.15  # of those
    separation_share, ample_effort = 0.1, 0.5  # of the LPs' work; below it, each lean node gets this effort
    penalty_rise = 100.0  # when an LP that is priced out still overflows
    most_penalty = 1e10
    node_work = 1.5e5


class State(NamedTuple):
    basis: Basis
    lower: Floats
    upper: Floats
    levels: Floats  # of the numbers that are branched on


class PathRelaxation:
    def __init__(self, context: Context, formulation: Formulation, parameters: EngineParameters) -> None:
        self.context = context
        self.formulation = formulation
        self.master = Master(formulation, context, parameters)
        self.cutter = Cutter(context, formulation, self.master, parameters)
        context.check(
            formulation,
            formulation.cuts.rows.take(np.append(formulation.capacity_rows, formulation.model_rows)),
        )
        self.parameters = parameters
        self._sums = formulation.sums
        self.variable_count = formulation.column_count + len(self._sums.lower)
        self.cuts_arcs = True
        self.is_lean = False
        self.ended_branch = True
        self.links_paths = parameters.strong_inequalities == "static"
        self._nodes = 0
        self._last_bound = 0.0
        # Whether the master holds an optimum, which is priced out or nearly so.
        self.is_solved = False
        self.bound = 0.0  # of the node in hand

    @property
    def work(self) -> float:
        return self.master.work + self.cutter.separator.work + Settings.node_work * self._nodes

    def give_up_arc_cuts(self) -> None:
        self.cuts_arcs = False
        self.is_lean = True

    def state(self) -> State:
        master, columns = self.master, self.master.point[: self.formulation.column_count]
        columns = np.minimum(np.maximum(columns, master.lower), master.upper)
        basis = master.trimmed(master.basis, MasterSettings.oldest_path, MasterSettings.oldest_row)
        return State(basis, master.lower, master.upper, np.concatenate([columns, -self._sums.violation(columns)]))

    def node(self, state: State, bound: float) -> Node:
        return Node(np.full(self.variable_count, FREE, np.int8), bound, state=state)

    def solve(self, node: Node) -> Outcome:
        self._nodes += 1
        self.take_up(node)
        self.master.recall()
        rounds = Settings.lean_rounds if self.is_lean else Settings.node_rounds
        list(self.generate(node.bound, rounds, self._node_effort()))
        bound = self.bound
        self.ended_branch = not self.is_solved or self._nodes % 16 == 0
        if not self.is_solved:
            return Outcome(bound)
        if self.formulation.problem.is_plain:
            self.master.remember()
        if self.parameters.reduced_cost_fixing:
            self._fix_by_reduced_cost()
        state = self.state()
        fractions = state.levels - np.floor(state.levels)
        size = sum(part.nbytes for part in (*state.basis, *state[1:]))
        columns = state.levels[: self.formulation.column_count]
        if _is_whole(columns):
            return self._finish(node, bound, state, size)
        rounded_up = (np.ceil(columns - WHOLE) - columns) @ self.formulation.cost
        if self.master.objective + self.formulation.scale * rounded_up < self.context.objective:
            self.offer_flow()
        return Outcome(bound, fractions, state=state, state_bytes=size)

    def _node_effort(self) -> float:
        """A lean LP has only cuts across the network, so each node seeks them while that takes little work."""
        is_cheap = self.cutter.separator.work < Settings.separation_share * self.master.work
        if self.is_lean and is_cheap:
            return Settings.ample_effort
        return Settings.node_effort * (self._nodes % Settings.separate_every == 0)

    def probe(self, child: Node) -> Outcome:
        """An estimate from the columns at hand. Only a child that it would prune is priced, for a true bound."""
        master, bound = self.master, child.bound
        self.take_up(child)
        master.solve(self._enough() * (1 + 1e-7), Settings.probe_pivots)
        estimate = master.objective
        if estimate >= self._enough():
            self._nodes += 1
            list(islice(self.generate(bound, Settings.probe_rounds), Settings.probe_rounds))
            bound = self.bound
            estimate = max(bound, (bound + min(master.objective, self.context.objective)) / 2)
        state = State(master.basis, master.lower, master.upper, child.state.levels)
        return Outcome(bound, state=state, state_bytes=child.state_bytes, estimate=estimate)

    def take_up(self, node: Node) -> None:
        """Put the node's LP in the master."""
        master, (basis, lower, upper, levels) = self.master, node.state
        master.basis, master.penalty, rows = master.trimmed(basis), MasterSettings.penalty, list(node.decisions)
        for variable in np.flatnonzero(node.fixings != FREE).tolist():
            is_up, floor = node.fixings[variable] == OPEN, math.floor(levels[variable])
            if variable >= len(lower):
                first, end = self._sums.start[variable - len(lower) :][:2]
                rows.append(Rows.one(self._sums.column[first:end], *((1.0, floor + 1) if is_up else (-1.0, -floor))))
            elif is_up:
                lower = lower.copy()
                lower[variable] = floor + 1
            else:
                upper = upper.copy()
                upper[variable] = floor
            if variable < len(self.formulation.sizes.arc):
                # No column of an arc is above the one before it.
                first, end = self.formulation.sizes.start[self.formulation.sizes.arc[variable] :][:2]
                if is_up:
                    np.maximum(lower[first:variable], floor + 1, out=lower[first:variable])
                else:
                    np.minimum(upper[variable:end], floor, out=upper[variable:end])
        master.lower, master.upper = lower, upper
        for row in rows:
            master.pin(int(self.formulation.cuts.add(row)[0]))
        node.fixings[:], node.decisions = FREE, ()
        node.state = State(master.trimmed(master.basis) if rows else basis, lower, upper, levels)

    def generate(self, bound: float, rounds: int, effort: float = 0.0) -> Iterator[None]:
        """Generate paths, and for so many `rounds` cuts too, raising `bound`. It yields before each further solve.

        New cuts across the network are sought once, with this `effort`. The other rounds take them from the pool.
        """
        context, master, formulation = self.context, self.master, self.formulation
        self.is_solved = False
        self.bound = math.inf if (master.lower > master.upper).any() else bound
        stops_early = True
        while self.bound < math.inf and not context.should_stop():
            enough = self._enough()
            status = master.solve(enough * (1 + 1e-7) if stops_early else math.inf)
            if status is Status.FAILED:
                return
            self._last_bound, paths = master.price()
            self.bound = max(self.bound, self._last_bound)
            if self.bound >= enough:
                is_infeasible = self.bound > 2 * formulation.ceiling + 1
                self.bound = math.inf if is_infeasible else formulation.rounded_bound(self.bound)
                return
            if status is Status.LIMIT:
                stops_early = len(paths.commodity) > 0
            else:
                is_priced = not len(paths.commodity) or self._is_nearly_priced(enough)
                if effort and is_priced:
                    self.cutter.fill_pool(effort)
                    effort, rounds = 0.0, max(rounds, 1)
                rows = self.cutter.from_pool(rounds > 0)
                # On plain arcs the strong rows are most of the bound, so they are separated until none is violated.
                if self.cuts_arcs and (rounds > 0 or formulation.problem.is_plain):
                    most = Settings.node_arc_cuts if self._nodes else Settings.root_arc_cuts
                    rows = np.append(rows, self.cutter.on_arcs(most, with_loads=rounds > 0))
                if self.links_paths and not is_priced:
                    rows = np.union1d(rows, self.cutter.new(formulation.strong_rows(paths)))
                if len(rows):
                    rounds -= 1
                    master.add_rows(rows)
                elif is_priced and (master.overflow < 1e-9 or master.penalty >= Settings.most_penalty):
                    self.is_solved = True
                    return
                elif is_priced:
                    master.penalty *= Settings.penalty_rise
            master.add_paths(paths)
            yield

    def _is_nearly_priced(self, enough: float) -> bool:
        objective, bound = self.master.objective, self.bound
        is_close = objective - bound < Settings.priced_out * (min(enough, 1.05 * bound) - objective)
        return is_close and not _is_whole(self.master.point[: self.formulation.column_count])

    def amounts(self) -> tuple[Paths, Floats]:
        """The master's paths, and what each carries, less what its tolerances let trickle through closed arcs."""
        formulation = self.formulation
        paths, shares = self.master.flow()
        is_closed = np.append(self.master.point[: formulation.column_count] < WHOLE, False)[formulation.sizes.indicator]
        is_barred = paths.total(1.0 * is_closed[formulation.routing.arc[paths.steps]]) > 0
        kept = np.flatnonzero(~is_barred | (shares > WHOLE))
        paths = paths.take(kept)
        shares = shares[kept]
        shares = shares / np.bincount(paths.commodity, shares)[paths.commodity]
        return paths, shares * self.formulation.problem.commodities.demand[paths.commodity]

    def offer_flow(self, counts: Floats | None = None) -> None:
        """Offer the master's flow, with these modules or with the cheapest that hold it."""
        problem, (paths, amount) = self.formulation.problem, self.amounts()
        if problem.routing == "single_path":
            paths, amount = paths.take(np.flatnonzero(np.diff(paths.commodity, prepend=-1))), problem.commodities.demand
        if counts is None or not self.context.offer(design_of(problem, self.formulation.sizes, paths, amount, counts)):
            self.context.offer(design_of(problem, self.formulation.sizes, paths, amount, None))

    def _enough(self) -> float:
        """A bound that ends a node."""
        context, formulation = self.context, self.formulation
        if context.incumbent is None:
            return 2 * formulation.ceiling + 2
        target = context.target
        if formulation.cost_step:
            return min(target, formulation.rounded_bound(target) - formulation.cost_step + 3e-7 * target)
        return target

    def _fix_by_reduced_cost(self) -> None:
        context, master, formulation = self.context, self.master, self.formulation
        if context.incumbent is None:
            return
        cutoff = min(context.cutoff, context.objective * (1 + 3e-7) - formulation.cost_step)
        if context.debug:
            cutoff = context.cutoff
        room = max(cutoff - self._last_bound, 0.0) / formulation.scale
        reduced_cost, span = master.reduced_cost, master.upper - master.lower
        tightened = np.flatnonzero(abs(reduced_cost) * span > room * (1 + 1e-6) + 1e-9)
        if len(tightened):
            cost, lower, upper = reduced_cost[tightened], master.lower.copy(), master.upper.copy()
            steps = np.floor(room / abs(cost) + 1e-6)
            upper[tightened] = np.where(cost > 0, lower[tightened] + steps, upper[tightened])
            lower[tightened] = np.where(cost < 0, upper[tightened] - steps, lower[tightened])
            master.lower, master.upper = lower, upper

    def _finish(self, node: Node, bound: float, state: State, size: int) -> Outcome:
        """The counts are whole. What is left is a commodity that splits, or a count that is whole only nearly."""
        formulation, columns = self.formulation, state.levels[: self.formulation.column_count]
        self.offer_flow(formulation.sizes.counts_of(np.round(columns)))
        if bound >= self._enough() or self.context.objective <= bound * (1 + 1e-7):
            return Outcome(formulation.rounded_bound(bound))
        children, distance = None, abs(columns - np.round(columns))
        if formulation.problem.routing == "single_path" and (bans := divergence_rows(formulation, *self.master.flow())):
            children = [node.child(decision=ban) for ban in bans]
        elif distance.any():
            children = [node.child(int(distance.argmax()), way) for way in (1, 0)]
        return Outcome(bound, children=children, state=state, state_bytes=size)


def _is_whole(columns: Floats) -> bool:
    return not (abs(columns - np.rint(columns)) > WHOLE).any()
