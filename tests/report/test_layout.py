import numpy as np
import pytest

from netwright.report.layout import place


def laid_out(count, links):
    tails, heads = zip(*links, strict=True) if links else ((), ())
    return place([{}] * count, tails, heads, [None] * len(links))[1]


def grid(side):
    across = [(node, node + 1) for node in range(side**2) if (node + 1) % side]
    return across + [(node, node + side) for node in range(side**2 - side)]


def test_north_is_up_and_the_date_line_is_no_edge():
    tokyo, honolulu, sydney = ({"lat": 36, "lon": 140}, {"lat": 21, "lon": -158}, {"lat": -34, "lon": 151})
    placement, points = place([tokyo, honolulu, sydney], [], [], [])
    assert placement == "map"
    assert list(points.real.argsort()) == [0, 2, 1]
    assert list(points.imag.argsort()) == [0, 1, 2]


def test_a_node_without_coordinates_is_set_apart_below_the_others():
    placement, points = place([{"x": -1e308, "y": 0}, {"x": 1e308, "y": 0}, {}], [0, 1], [2, 2], [None, None])
    assert placement == "plane"
    assert points[2].imag > points[:2].imag.max() + 0.1


@pytest.mark.parametrize("side", [6, 40])
def test_a_grid_is_drawn_as_a_grid(side):
    links = np.array(grid(side))
    points = laid_out(side**2, links.tolist())
    lengths = np.abs(points[links[:, 0]] - points[links[:, 1]])
    assert lengths.max() < 3 * lengths.min()
    assert abs(points[0] - points[-1]) > 0.9 * side * lengths.mean()


@pytest.mark.parametrize(
    ("count", "links"),
    [
        (1, []),
        (2, [(0, 1), (1, 0)]),
        (5, []),
        (3, [(0, 1), (1, 2)]),
        (12, [(0, leaf) for leaf in range(1, 12)]),
        (9, [(0, 1), (1, 2), (3, 4), (4, 5), (5, 3)]),
        (600, [(node, node + 1) for node in range(0, 600, 2)]),
        (40, [(one, other) for one in range(40) for other in range(one)]),
    ],
    ids=["alone", "pair", "no arcs", "path", "star", "islands", "many islands", "complete"],
)
def test_every_node_gets_a_place_of_its_own_in_the_unit_square(count, links):
    points = laid_out(count, links)
    coordinates = np.concatenate([points.real, points.imag])
    assert ((coordinates >= 0) & (coordinates <= 1 + 1e-9)).all()
    assert len(set(points.round(4))) == count
