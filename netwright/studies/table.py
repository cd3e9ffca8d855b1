"""From the points' solutions to a sweep's table."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Self

from pydantic import BaseModel, Field

from netwright.model.solution import Cost, CostDetail, Solution
from netwright.model.sweep import ArcUse, SiteUse, SweepItem, SweepTable
from netwright.results.comparison import cost_change

ArcName = tuple[str, str, str]
BASE_NAME = "base"
FIGURES = ("status", "stop_reason", "objective", "lower_bound", "gap", "seconds")


class Outline(BaseModel):
    """What the table needs of a solution, which can be a thousand times as large."""

    cost: Cost | None = None
    cost_detail: CostDetail | None = None
    measures: dict[str, float] = Field(default_factory=dict)
    open_sites: list[str] = Field(default_factory=list)
    open_arc_count: int | None = None
    infeasibility: str | None = None
    # With their ends, since arcs that two points add may get the same id.
    open_arcs: list[ArcName] = Field(default_factory=list)

    @classmethod
    def of(cls, solution: Solution) -> Self:
        return cls(
            cost=solution.cost,
            cost_detail=solution.cost_detail,
            measures={measure.id: measure.value for measure in solution.measures},
            open_sites=[site.id for site in solution.open_sites],
            open_arc_count=len(solution.open_arcs) if solution.has_design else None,
            infeasibility=solution.infeasibility.message if solution.infeasibility else None,
            open_arcs=[(arc.id, arc.tail, arc.head) for arc in solution.open_arcs],
        )

    def fill(self, item: SweepItem) -> SweepItem:
        return item.model_copy(update={name: value for name, value in self if name != "open_arcs"})


def tabulate(
    base: SweepItem | None,
    items: Sequence[SweepItem],
    sites: Iterable[str],
    uncounted: Iterable[str],
    open_arcs: Iterable[ArcName] | None,
) -> SweepTable:
    """`sites` are those of the unchanged instance, and `open_arcs` has an arc once for each point that opens it."""
    left_out = set(uncounted)
    site_counts = Counter(dict.fromkeys(sites, 0))
    site_counts.update(site for item in items for site in item.open_sites)
    arcs = [
        ArcUse(id=name, tail=tail, head=head, open_in=count)
        for (name, tail, head), count in Counter(open_arcs or ()).most_common()
    ]
    return SweepTable(
        varied=list(items[0].values) if items else [],
        base=base and _counted(base, left_out),
        items=[_against(base, _counted(item, left_out)) for item in items],
        partial=any(item.state != "succeeded" for item in (base, *items) if item),
        design_count=sum(item.objective is not None for item in items),
        sites=[SiteUse(id=name, open_in=count) for name, count in site_counts.most_common()],
        arcs=None if open_arcs is None else arcs,
    )


def _counted(item: SweepItem, left_out: set[str]) -> SweepItem:
    count = None if item.objective is None else len({*item.open_sites} - left_out)
    return item.model_copy(update={"open_site_count": count})


def _against(base: SweepItem | None, item: SweepItem) -> SweepItem:
    if base is None or base.objective is None or item.objective is None:
        return item
    before, after = set(base.open_sites), set(item.open_sites)
    differences: dict[str, object] = {
        "objective_difference": item.objective - base.objective,
        "sites_opened": [site for site in item.open_sites if site not in before],
        "sites_closed": [site for site in base.open_sites if site not in after],
        "cost_detail_difference": cost_change(base.cost_detail, item.cost_detail),
    }
    return item.model_copy(update=differences)
