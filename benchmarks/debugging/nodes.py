"""Whether a node of each method's tree holds the debug solution. None if the solution has no place in that model."""

from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Flags, Floats
from netwright.core.design import Design
from netwright.core.paths import sum_by
from netwright.engine import relaxation as engine
from netwright.engine.assembly import PINNED
from netwright.methods.carriers.branch_and_cut import FlowRelaxation
from netwright.methods.carriers.branch_cut_price import PathRelaxation
from netwright.methods.compact.solving import WholeModel
from netwright.methods.dicut.relaxation import DicutRelaxation
from netwright.methods.lagrangian.arc_flows.relaxation import ArcRelaxation
from netwright.methods.lagrangian.nodes import NodeBounds
from netwright.methods.sites.form import switches_of
from netwright.methods.sites.nodes import SiteNodes
from netwright.methods.sites.tiers import NO_ARC, REJECTED, Tiers
from netwright.methods.sites.uncapacitated.nodes import TableNodes
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.search.relaxation import Node

if TYPE_CHECKING:
    from benchmarks.debugging.solution import DebugSolution


def holds(relaxation: Any, node: Node, known: "DebugSolution") -> bool | None:
    return None if known.design is None else _holds(relaxation, node, known, known.design)


@singledispatch
def _holds(relaxation: Any, node: Node, known: Any, design: Design) -> bool | None:
    raise TypeError(f"no check is written for the nodes of {type(relaxation).__name__}")


@_holds.register
def _arc_flows(relaxation: ArcRelaxation, node: Node, known: Any, design: Design) -> bool:
    return _agrees(node.fixings, _open_at(node, known))


@_holds.register
def _lagrangian(relaxation: NodeBounds, node: Node, known: Any, design: Design) -> bool:
    is_open = _open_at(node, known)
    return _agrees(node.fixings, is_open) and _meets(node.state.local_rows, is_open)


@_holds.register
def _carrier_paths(relaxation: PathRelaxation, node: Node, known: Any, design: Design) -> bool:
    return _agrees(node.fixings, known.is_open)


@_holds.register
def _carrier_flows(relaxation: FlowRelaxation, node: Node, known: Any, design: Design) -> bool | None:
    point = relaxation.model.flows.encode(design)
    return None if point is None else _agrees(node.fixings, point)


@_holds.register
def _dicut(relaxation: DicutRelaxation, node: Node, known: Any, design: Design) -> bool | None:
    point = known.supply_point(relaxation.model)
    if point is None:
        return None
    return _agrees(node.fixings, point[: len(node.fixings)]) and _meets(NO_ROWS.join(*node.decisions), point)


@_holds.register
def _engine(relaxation: engine.PathRelaxation, node: Node, known: Any, design: Design) -> bool | None:
    formulation, (basis, lower, upper, levels) = relaxation.formulation, node.state
    point = known.count_point(formulation)
    if point is None:
        return None
    columns = point[: len(lower)]
    numbers = np.append(columns, -formulation.sums.violation(columns))[: len(levels)]
    pinned = formulation.cuts.rows.take(basis.rows["id"][basis.rows["age"] == PINNED].astype(np.int64))
    is_within = bool(((lower <= columns) & (columns <= upper)).all())
    return (
        is_within and _agrees(node.fixings, numbers > np.floor(levels)) and _meets(pinned.join(*node.decisions), point)
    )


@_holds.register
def _sites(relaxation: SiteNodes, node: Node, known: Any, design: Design) -> bool:
    tiers, covers = relaxation.tiers, relaxation.covers
    is_open = switches_of(known.problem, tiers, design)
    _, counts, allowed = relaxation.inherited(node)
    opened = np.diff(np.append(0, np.cumsum(is_open[covers.member]))[covers.start])
    if not (_agrees(node.fixings, is_open) and ((counts[0] <= opened) & (opened <= counts[1])).all()):
        return False
    return not tiers.single_path or bool(_keeps_its_leg(tiers, design, allowed).all())


@_holds.register
def _site_table(relaxation: TableNodes, node: Node, known: Any, design: Design) -> bool:
    return _agrees(node.fixings, switches_of(known.problem, relaxation.tiers, design))


@_holds.register
def _compact(relaxation: WholeModel, node: Node, known: Any, design: Design) -> bool | None:
    point = relaxation.formulation.encode(design)
    if point is None:
        return None
    return all(np.all((least <= point[columns]) & (point[columns] <= most)) for columns, least, most in node.decisions)


def _keeps_its_leg(tiers: Tiers, design: Design, allowed: Flags) -> Flags:
    """Of each commodity, on single paths. A leg is known by the arcs of its trunk and its own."""
    legs, paths, count = tiers.legs, design.paths, len(tiers.demand)
    arcs = np.column_stack([tiers.trunks.arcs[legs.feed], legs.arc])
    wanted = np.full((count, arcs.shape[1]), NO_ARC)
    wanted[design.rejected > 0, 0] = REJECTED
    wanted[paths.commodity[paths.owner()], np.arange(len(paths.steps)) - paths.start[paths.owner()]] = paths.steps
    is_same = (np.sort(arcs, axis=1) == np.sort(wanted, axis=1)[legs.commodity]).all(axis=1)
    return sum_by(legs.commodity, 1.0 * (is_same & allowed), count) > 0


def _open_at(node: Node, known: "DebugSolution") -> Floats:
    """An arc that costs nothing may be opened though the design leaves it idle."""
    return np.where((known.problem.arcs.fixed_cost == 0) & (node.fixings == OPEN), 1.0, known.is_open)


def _agrees(fixings: Fixings, values: Floats | Flags) -> bool:
    return bool(((fixings == FREE) | ((fixings == CLOSED) == (values < 0.5))).all())


def _meets(rows: Rows, point: Floats) -> bool:
    return bool((rows.violation(point) <= 1e-5).all())
