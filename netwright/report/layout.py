"""Where to draw each node. Points are complex numbers in the unit square, with y growing downward.

Where most nodes have coordinates, the rest are set apart. Otherwise all are placed by stress majorisation, which moves
them until distances on the page match distances in the network. On a large network only the distances to a few
well-spread pivots are kept.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from netwright.report.tiers import in_tiers

Points = NDArray[np.complex128]
Indices = NDArray[np.intp]
Floats = NDArray[np.float64]
Placement = Literal["map", "plane", "automatic"]

_PAIRS = 60_000
_FEWEST_PIVOTS = 20
_MOST_MOVES = 6_000_000
_MOST_ROUNDS = 200
# With more neighbours than this, every node is a step or two from every other and distances say nothing.
_DENSE_DEGREE = 24


def place(
    nodes: Sequence[dict[str, Any]],
    tails: Sequence[int],
    heads: Sequence[int],
    lengths: Sequence[float | None],
    is_chain: bool = False,
) -> tuple[Placement, Points]:
    """A supply chain without coordinates is drawn in tiers, if it has them."""
    if not nodes:
        return "automatic", np.zeros(0, complex)
    tail, head = np.array(tails, np.intp), np.array(heads, np.intp)
    given: dict[Placement, Points] = {"map": projected(nodes), "plane": _pairs(nodes, "x", "y").conj()}
    for placement, points in given.items():
        known = ~np.isnan(points)
        if 2 * known.sum() > len(nodes) and (points[known] != points[known][0]).any():
            points[known] = _fitted(points[known])
            points[~known] = _tray((~known).sum(), points[known])
            return placement, _fitted(points)
    tiers = in_tiers(len(nodes), tail, head) if is_chain else None
    return "automatic", _fitted(_by_distances(len(nodes), tail, head, lengths) if tiers is None else tiers)


def _pairs(nodes: Sequence[dict[str, Any]], first: str, second: str) -> Points:
    return np.array([(node.get(first), node.get(second)) for node in nodes], float).view(complex).ravel()


def mercator(degrees: Points) -> Points:
    """From longitude + i latitude."""
    return np.radians(degrees.real) - 1j * np.arcsinh(np.tan(np.radians(np.clip(degrees.imag, -85, 85))))


def projected(nodes: Sequence[dict[str, Any]]) -> Points:
    """Not a number for a node without a place."""
    degrees = _pairs(nodes, "lon", "lat")
    known = degrees.real[~np.isnan(degrees.real)]
    # A network across the Pacific is narrower when the map is cut at Greenwich.
    if known.size and np.ptp(known % 360) < np.ptp(known) - 1:
        degrees.real %= 360
    return mercator(degrees)


def _fitted(points: Points) -> Points:
    # Halved, so that the span of the largest coordinates cannot overflow.
    points = points / 2
    points = points - complex(points.real.min(), points.imag.min())
    return points / (max(points.real.max(), points.imag.max()) or 1)


def _sum_by(index: Indices, values: Any, count: int) -> Points:
    return np.bincount(index, values.real, count) + 1j * np.bincount(index, values.imag, count)


def _turns(count: int) -> Points:
    """Unit steps, each a golden angle on from the last, so that no two point the same way."""
    return np.exp(1j * np.pi * (3 - 5**0.5) * np.arange(count))


def _spiral(count: int) -> Points:
    """Evenly spread over the unit disc."""
    return np.sqrt((np.arange(count) + 0.5) / max(count, 1)) * _turns(count)


def _tray(count: int, placed: Points) -> Points:
    """Rows below the placed nodes, where the drawing has a band for those without coordinates."""
    across = max(3, int(2 * count**0.5))
    row, column = np.divmod(np.arange(count), across)
    return (
        placed.real.max() / 2
        + (column - (min(count, across) - 1) / 2) / across
        + 1j * (placed.imag.max() + 0.14 + (0.3 * row + 0.1 * (column % 2)) / across)
    )


def _by_distances(count: int, tail: Indices, head: Indices, lengths: Sequence[float | None]) -> Points:
    pairs, first = np.unique(np.minimum(tail, head) * count + np.maximum(tail, head), return_index=True)
    if count < 3:
        return np.arange(count, dtype=complex)
    if not len(pairs) or 2 * len(pairs) > _DENSE_DEGREE * count:
        disc = _spiral(count)
        return 1.45 * disc.real + 1j * disc.imag
    tail, head = np.divmod(pairs, count)
    length = np.ones(len(pairs))
    if all(lengths):
        # Tempered, so that short arcs stay long enough to read.
        length = np.array(lengths, float)[first]
        length = np.clip(length / np.median(length), 0.3, 6) ** 0.7
    pivots, distance = (_all_distances if count**2 <= _PAIRS else _pivot_distances)(count, tail, head, length)
    apart = np.isinf(distance)
    distance[apart] = 0.7 * distance[~apart].max() + 1.5
    points = _majorise(_scaled_classically(distance, pivots), pivots, distance, tail, head, length)
    if len(pivots) < count:
        # Only pivots repel, so nodes that are alike to all of them drift onto one spot.
        points += 0.15 * _turns(count)
    points -= points.mean()
    # Screens are wide, so the long axis lies level.
    return points * np.exp(-0.5j * np.angle((points**2).sum()))


def _pivot_distances(count: int, tail: Indices, head: Indices, length: Floats) -> tuple[Indices, Floats]:
    """Nodes × pivots. Each pivot is the node farthest from those before it."""
    # Imported late: it takes longer to load than a small network takes to lay out.
    from scipy.sparse import csgraph, csr_array

    graph = csr_array((length, (tail, head)), shape=(count, count))
    graph = graph + graph.T
    pivots, rows, nearest = [], [], np.full(count, np.inf)
    for _ in range(max(_FEWEST_PIVOTS, _PAIRS // count)):
        pivots.append(int(nearest.argmax()))
        rows.append(csgraph.dijkstra(graph, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots, np.intp), np.array(rows).T


def _all_distances(count: int, tail: Indices, head: Indices, length: Floats) -> tuple[Indices, Floats]:
    """With every node a pivot, by Floyd and Warshall's method."""
    distance = np.where(np.eye(count, dtype=bool), 0.0, np.inf)
    distance[tail, head] = distance[head, tail] = length
    for via in range(count):
        distance = np.minimum(distance, distance[:, via, None] + distance[via])
    return np.arange(count), distance


def _scaled_classically(distance: Floats, pivots: Indices) -> Points:
    squares = distance**2
    centred = squares - squares.mean(0) - squares.mean(1, keepdims=True) + squares.mean()
    _, axes = np.linalg.eigh(centred.T @ centred)
    points = centred @ axes[:, -1] + 1j * (centred @ axes[:, -2])
    points *= distance.mean() / (np.abs(points[:, None] - points[pivots]).mean() or 1)
    # Nodes with the same neighbours start on one spot, from which no force would part them.
    return points + 0.1 * _turns(len(points))


def _majorise(
    points: Points, pivots: Indices, distance: Floats, tail: Indices, head: Indices, length: Floats
) -> Points:
    count = len(points)
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    one, other, length = np.concatenate([tail, head]), np.concatenate([head, tail]), np.tile(length, 2)
    # A pivot stands in for the nodes around it, so arcs count for less where pivots are few.
    arc_weight = (len(pivots) / count) ** 0.5 / length**2 if len(pivots) < count else np.zeros_like(length)
    total, pull = weight.sum(1) + np.bincount(one, arc_weight, count), weight * distance
    for _ in range(min(_MOST_ROUNDS, _MOST_MOVES // (distance.size + len(one)) + 3)):
        away, along = points[:, None] - points[pivots], points[one] - points[other]
        wanted = weight @ points[pivots] + (away * (pull / (np.abs(away) + 1e-9))).sum(1)
        wanted += _sum_by(one, arc_weight * (points[other] + length * along / (np.abs(along) + 1e-9)), count)
        points = 0.1 * points + 0.9 * wanted / total
    return points
