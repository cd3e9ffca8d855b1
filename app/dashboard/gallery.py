"""The built-in examples, each with a thumbnail."""

from dataclasses import dataclass
from functools import cache

from netwright.examples import EXAMPLES, load_example
from netwright.report.network import describe

_WIDTH, _HEIGHT, _MARGIN = 120, 96, 6


@dataclass(frozen=True)
class Example:
    """`arcs` and `nodes` are SVG paths."""

    name: str
    title: str
    summary: str
    arcs: str
    nodes: str


@cache
def gallery() -> list[Example]:
    return [_example(name, summary) for name, summary in EXAMPLES.items()]


def _example(name: str, summary: str) -> Example:
    instance = load_example(name)
    network = describe(instance, land=False)
    xs, ys = network["nodes"]["x"], network["nodes"]["y"]
    scale = min((_WIDTH - 2 * _MARGIN) / max(xs), (_HEIGHT - 2 * _MARGIN) / max(ys))
    left, top = (_WIDTH - scale * max(xs)) / 2, (_HEIGHT - scale * max(ys)) / 2
    points = [f"{left + scale * x:.1f} {top + scale * y:.1f}" for x, y in zip(xs, ys, strict=True)]
    ends = zip(network["arcs"]["from"], network["arcs"]["to"], strict=True)
    arcs = "".join(f"M{points[tail]}L{points[head]}" for tail, head in ends)
    return Example(name, instance.name or name, summary, arcs, "".join(f"M{point}h0" for point in points))
