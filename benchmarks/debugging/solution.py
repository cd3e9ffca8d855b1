"""The debug solution, with a check for each kind of claim that a search makes.

Some reductions keep one optimum of several, and may choose another than this. Unless it is known to be the only one,
the claims that follow such a choice are passed over, and counted as `lost`. Bounds are checked whatever happens.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, singledispatchmethod
from typing import Any

import numpy as np

from benchmarks.debugging import points
from benchmarks.debugging.nodes import holds
from netwright.core.arrays import Floats
from netwright.core.design import Design
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.engine.formulation import Formulation as CountFormulation
from netwright.methods.carriers.cuts.span_rows import SpanRows
from netwright.methods.compact.carrier_flows import CarrierFlows, Row
from netwright.methods.compact.formulation import Formulation as CompactFormulation
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.search import solve_model
from netwright.methods.dicut.models import FlowModel, TreeModel
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.network import SteinerForm
from netwright.methods.lagrangian.arc_flows.model import ArcModel
from netwright.methods.lagrangian.relaxations.flow_cuts import FlowCutOracle
from netwright.methods.sites.dual import Formulation as SiteFormulation
from netwright.methods.sites.form import switches_of
from netwright.numerics.lp.cut_lp import LpModel
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.presolve.step import Way
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.admission import admitted
from netwright.search.context import Context
from netwright.search.debugging import debug_solution
from netwright.search.relaxation import Node

# The share by which a cost, or a row's terms, may be out: the design itself is only within tolerances.
_COST_ERROR, _ROW_ERROR = 2e-6, 1e-5
_SECONDS_TO_FIND_AGAIN = 2.0


class CutOff(AssertionError):
    """A search has ruled out the debug solution. The traceback leads to where."""


@contextmanager
def debugging(optimum: Callable[[Problem], Design | None], is_sole: bool = False) -> Iterator[Counter[str]]:
    """Check the solves in this block, and count the checks by kind. `is_sole`: no other design costs as little."""
    counts = Counter[str]()

    def for_problem(problem: Problem) -> DebugSolution:
        design = optimum(problem)
        assert design is not None and admitted(problem, design) is not None, "the debug solution does not hold"
        return DebugSolution(problem, design, design.cost(problem), is_sole, counts)

    token = debug_solution.set(for_problem)
    try:
        yield counts
    finally:
        debug_solution.reset(token)


class DebugSolution:
    def __init__(
        self, problem: Problem, design: Design | None, cost: float, is_sole: bool, counts: Counter[str]
    ) -> None:
        self.problem, self.design, self._cost, self._is_sole, self._counts = problem, design, cost, is_sole, counts
        self.ceiling = cost * (1 + _COST_ERROR)
        self._flows: dict[SupplyNetwork, Floats | None] = {}

    def carried(self, problem: Problem, forward: Way | None) -> "DebugSolution":
        if self.design is None:
            return DebugSolution(problem, None, self._cost, False, self._counts)
        self._counts["step"] += 1
        design = forward(self.design) if forward else self._as_it_is(problem, self.design)
        if design is not None and admitted(problem, design) is not None and design.cost(problem) <= self.ceiling:
            return DebugSolution(problem, design, design.cost(problem), self._is_sole and bool(forward), self._counts)
        # The step has no way forward for this design, so the optimum is looked for again.
        again = Context(problem, time_limit=_SECONDS_TO_FIND_AGAIN)
        solve_model(again, MipParameters())
        self._require(again.lower_bound <= self.ceiling, f"a step that raises the optimum to {again.lower_bound}")
        if again.objective > self.ceiling:
            self._counts["lost"] += 1
            return DebugSolution(problem, None, self._cost, False, self._counts)
        return DebugSolution(problem, again.incumbent, again.objective, False, self._counts)

    def _as_it_is(self, relaxation: Problem, design: Design) -> Design | None:
        if relaxation.graph is not self.problem.graph:
            return None
        if design.opened is None or len(relaxation.modules.cost):
            return design
        return replace(design, opened=design.opened._replace(modules=design.opened.modules[:0]))

    def check(self, subject: Any, *details: Any) -> None:
        if isinstance(subject, float):
            self._counts["bound"] += 1
            self._require(subject <= self.ceiling, f"a bound of {subject}")
        elif self.design is not None:
            self._check(subject, self.design, *details)

    @cached_property
    def is_open(self) -> Floats:
        assert self.design is not None
        return self.design.open_arcs(self.problem).astype(np.float64)

    def supply_point(self, model: FlowModel | TreeModel) -> Floats | None:
        flow = self._flow(model.network)
        return None if flow is None else points.in_supply_model(model, flow)

    def count_point(self, formulation: CountFormulation) -> Floats | None:
        """The model leaves out modules that others beat, and the design may have bought some that tie with those."""
        assert self.design is not None
        point, costs = points.in_count_model(formulation, self.design), self.design.costs(self.problem)
        paid = self.problem.forced_cost + formulation.scale * formulation.cost @ point[: formulation.column_count]
        cost = paid + costs.transport + costs.rejection
        fits = (point[: formulation.column_count] <= formulation.upper).all()
        return point if self._is_kept(fits and cost <= self.ceiling, "the choice of sizes") else None

    @singledispatchmethod
    def _check(self, subject: Any, design: Design, *details: Any) -> None:
        raise TypeError(f"no check is written for {type(subject).__name__}")

    @_check.register
    def _node(self, node: Node, design: Design, relaxation: Any, bound: float, children: list, is_root: bool) -> None:
        is_inside = holds(relaxation, node, self)
        self._require(is_inside is not False or not is_root, "the fixings at the root")
        if is_inside:
            self._counts["node"] += 1
            self._require(bound <= self.ceiling, f"a bound of {bound} on its node")
            heirs = [child.bound for child in children if holds(relaxation, child, self) is not False]
            self._require(bool(heirs) or not children, "the fixings at its node")
            self._require(min(heirs, default=0.0) <= self.ceiling, "the bound from a probe of its node")

    @_check.register
    def _design_cuts(self, rows: Rows, design: Design) -> None:
        self._hold(rows, self.is_open)

    @_check.register
    def _flow_cuts(self, oracle: FlowCutOracle, design: Design) -> None:
        amounts = points.arc_amounts(self.problem, design)
        self._counts["cut"] += len(oracle.cuts)
        self._require(all(cut.excess(amounts, self.is_open) <= _ROW_ERROR for cut in oracle.cuts), "a flow cover")

    @_check.register
    def _span_cuts(self, rows: SpanRows, design: Design) -> None:
        taken = points.span_row_sums(self.problem, design, rows)
        self._hold(rows.design._replace(lower=rows.design.lower + taken), self.is_open)

    @_check.register
    def _carrier_cuts(self, model: CarrierFlows, design: Design, rows: list) -> None:
        point = model.flows.encode(design)
        self._require(point is not None, "the steps that carriers may take")
        self._counts["cut"] += len(rows)
        self._require(all(Row.violation(row, np.asarray(point)) <= _ROW_ERROR for row in rows), "a cut on a detour")

    @_check.register
    def _arc_model(self, model: ArcModel, design: Design, *cuts: Rows) -> None:
        self._hold_model(model, points.in_arc_model(self.problem, design), cuts)

    @_check.register
    def _supply_model(self, model: FlowModel | TreeModel, design: Design, *cuts: Rows) -> None:
        if (point := self.supply_point(model)) is not None:
            self._hold_model(model, point, cuts)

    @_check.register
    def _supply_network(self, network: SupplyNetwork, design: Design) -> None:
        self._flow(network)

    @_check.register
    def _steiner_graph(self, graph: SteinerGraph, design: Design, form: SteinerForm) -> None:
        cost = points.tree_cost(graph, points.tree_within(graph, form, design))
        self._is_kept(cost <= self.ceiling, "a reduction of the Steiner graph")

    @_check.register
    def _count_cuts(self, formulation: CountFormulation, design: Design, rows: Rows) -> None:
        if (point := self.count_point(formulation)) is not None:
            self._hold_terms(rows, points.path_row_terms(formulation, design, rows, point))

    @_check.register
    def _site_rules(self, formulation: SiteFormulation, design: Design) -> None:
        self._hold(formulation.rules.rows, switches_of(self.problem, formulation.tiers, design).astype(np.float64))

    @_check.register
    def _compact_model(self, formulation: CompactFormulation, design: Design) -> None:
        if formulation.exact and (point := formulation.encode(design)) is not None:
            mip = formulation.mip
            self._hold(Rows(*mip.rows, mip.row_lower), point)
            self._hold(Rows(mip.rows.start, mip.rows.position, -mip.rows.value, -mip.row_upper), point)
            self._require(mip.cost @ point <= self.ceiling, "the compact model's objective")

    def _flow(self, network: SupplyNetwork) -> Floats | None:
        if network not in self._flows:
            assert self.design is not None
            flow = points.supply_flow(network, self.design)
            is_kept = self._is_kept(flow is not None and network.cost(flow) <= self.ceiling, "a reduction of the arcs")
            self._flows[network] = flow if is_kept and flow is not None and points.is_vertex(network, flow) else None
        return self._flows[network]

    def _hold_model(self, model: LpModel, point: Floats, cuts: tuple[Rows, ...]) -> None:
        self._require(bool((point <= model.upper * (1 + _ROW_ERROR) + 1e-7).all()), "the bound on a column")
        self._hold(NO_ROWS.join(model.equations, model.rows, model.lazy_rows, *cuts), point)

    def _hold(self, rows: Rows, point: Floats) -> None:
        self._hold_terms(rows, rows.value * point[rows.column])

    def _hold_terms(self, rows: Rows, terms: Floats) -> None:
        count, owner = len(rows.lower), rows.owner()
        self._counts["cut"] += count
        short = rows.lower - sum_by(owner, terms, count)
        broken = np.flatnonzero(short > _ROW_ERROR * sum_by(owner, abs(terms), count) + 1e-7)
        if len(broken):
            self._require(False, f"row {broken[0]} of {count}, {rows.take(broken[:1])}, by {short[broken[0]]}")

    def _is_kept(self, is_kept: Any, reduction: str) -> bool:
        self._require(is_kept or not self._is_sole, reduction)
        self._counts["reduction" if is_kept else "lost"] += 1
        return bool(is_kept)

    def _require(self, condition: Any, culprit: str) -> None:
        if not condition:
            raise CutOff(f"The debug solution, which costs {self._cost}, is cut off by {culprit}")
