"""What differs between two solutions.

Sites are matched by id, and so are arcs and commodities with ids of the user's own. A generated id (a7, k7) only counts
rows, and a row added to a sheet shifts all that follow, so those are matched by their ends.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from netwright.model.fields import optional
from netwright.model.solution import (
    Cost,
    CostDetail,
    OpenArc,
    OpenSite,
    Plan,
    Route,
    Solution,
    Status,
    plans_of,
    routes_in,
)
from netwright.results.names import GENERATED

SAME_SHARE = 1e-6

Costs = TypeVar("Costs", Cost, CostDetail)
Part = TypeVar("Part")


class Outcome(BaseModel):
    """One side of a comparison."""

    status: Status
    objective: float | None
    lower_bound: float | None
    cost: Cost | None
    cost_detail: CostDetail | None = None


class ModuleChange(BaseModel):
    """An arc on which other numbers of modules are bought. Where it is not open, the list is empty."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    id: str
    tail: str = Field(alias="from")
    head: str = Field(alias="to")
    before: list[int]
    after: list[int]


class Alteration(BaseModel):
    """A site or an arc that both open, in another size or in other periods."""

    part: Literal["site", "arc"]
    id: str
    size_before: str | None
    size_after: str | None
    periods_before: list[str] | None
    periods_after: list[str] | None


class Rerouted(BaseModel):
    """Demand that travels differently: by other paths, in other proportions, or with another part rejected."""

    commodity: str | None = Field(description="Null for node supplies.")
    node: str | None = Field(description="For node supplies, the node that is served.")
    before: list[Route]
    after: list[Route]
    rejected_before: float
    rejected_after: float
    case: Annotated[str | None, optional("With cases, the one in which it does.")] = None
    period: Annotated[str | None, optional("With periods, the one in which it does.")] = None


class Comparison(BaseModel):
    """From `base` to `other`. Unless both hold a design, the differences are null and the lists empty."""

    base: Outcome
    other: Outcome
    objective_difference: float | None = Field(None, description="The other's cost less the base's.")
    cost_difference: Cost | None = None
    cost_detail_difference: CostDetail | None = None
    sites_opened: list[OpenSite] = Field(default_factory=list, description="Open in the other only.")
    sites_closed: list[OpenSite] = Field(default_factory=list, description="Open in the base only.")
    arcs_opened: list[OpenArc] = Field(default_factory=list, description="Open in the other only.")
    arcs_closed: list[OpenArc] = Field(default_factory=list, description="Open in the base only.")
    arcs_renamed: dict[str, str] = Field(
        default_factory=dict,
        description="Arcs open in both under different ids: the other's, by the base's.",
    )
    modules_changed: list[ModuleChange] = Field(default_factory=list)
    altered: Annotated[list[Alteration], optional("Left out if there are none.", [])] = Field(default_factory=list)
    rerouted: list[Rerouted] = Field(default_factory=list)


def compare(base: Solution, other: Solution) -> Comparison:
    """The change in cost by kind, the sites and arcs opened and closed, the modules, and the commodities rerouted."""
    comparison = Comparison.model_validate({"base": base, "other": other}, from_attributes=True)
    if base.objective is None or other.objective is None:
        return comparison
    comparison.objective_difference = other.objective - base.objective
    comparison.cost_difference = cost_change(base.cost, other.cost)
    comparison.cost_detail_difference = cost_change(base.cost_detail, other.cost_detail)
    sites = list(pairs(base.open_sites, other.open_sites, lambda site: site.id))
    comparison.sites_opened = [new for old, new in sites if new and not old]
    comparison.sites_closed = [old for old, new in sites if old and not new]

    arcs = list(pairs(base.open_arcs, other.open_arcs, _arc_identity(base, other)))
    comparison.arcs_opened = [new for old, new in arcs if new and not old]
    comparison.arcs_closed = [old for old, new in arcs if old and not new]
    in_both = {old.id: new.id for old, new in arcs if old and new}
    comparison.arcs_renamed = {old: new for old, new in in_both.items() if old != new}
    comparison.modules_changed = list(_module_changes(arcs))
    comparison.altered = [*_alterations("site", sites), *_alterations("arc", arcs)]
    olds, news = plans_of(base), plans_of(other)
    for label, one, two in matched_plans(base, other):
        comparison.rerouted += _rerouted(olds[one], news[two], in_both, label)
    return comparison


def matched_plans(base: Solution, other: Solution) -> Iterator[tuple[dict[str, str], int, int]]:
    """The case and period of each pair of plans to compare, and their positions.

    A side without cases is held against every case of the other, and likewise for periods.
    """
    olds, news = (
        [plan.model_dump(include={"case", "period"}, exclude_none=True) for plan in side.plans] or [{}]
        for side in (base, other)
    )
    shared = olds[0].keys() & news[0].keys()
    positions = defaultdict(list)
    for one, label in enumerate(olds):
        positions[tuple(map(label.get, shared))].append(one)
    for two, label in enumerate(news):
        yield from ((olds[one] | label, one, two) for one in positions[tuple(map(label.get, shared))])


def _alterations(
    part: Literal["site", "arc"], both: Iterable[tuple[OpenSite | OpenArc | None, OpenSite | OpenArc | None]]
) -> Iterator[Alteration]:
    for old, new in both:
        if old and new and (old.size != new.size or (old.periods and new.periods and old.periods != new.periods)):
            yield Alteration(
                part=part,
                id=new.id,
                size_before=old.size,
                size_after=new.size,
                periods_before=old.periods,
                periods_after=new.periods,
            )


def cost_change(base: Costs | None, other: Costs | None) -> Costs | None:
    if base is None or other is None:
        return None
    return type(other)(**{kind: cost - getattr(base, kind) for kind, cost in other})


def pairs(
    base: Iterable[Part], other: Iterable[Part], *identities: Callable[[Part], Hashable]
) -> Iterator[tuple[Part | None, Part | None]]:
    """Pairs parts by each identity in turn, equal ones in their order. Those left over come with None, in order."""
    olds, news = dict(enumerate(base)), list(other)
    for identity in identities:
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for position, old in olds.items():
            waiting[identity(old)].append(position)
        unpaired = []
        for new in news:
            if positions := waiting.get(identity(new)):
                yield olds.pop(positions.popleft()), new
            else:
                unpaired.append(new)
        news = unpaired
    yield from ((old, None) for old in olds.values())
    yield from ((None, new) for new in news)


def _arc_identity(base: Solution, other: Solution) -> Callable[[OpenArc], Hashable]:
    if not (base.numbers_parallel_arcs and other.numbers_parallel_arcs):
        # Without `parallel`, only the ids tell apart two arcs with the same ends.
        ends = {arc.id: (arc.tail, arc.head) for arc in base.open_arcs}
        if all(ends.get(arc.id) in (None, (arc.tail, arc.head)) for arc in other.open_arcs):
            return lambda arc: arc.id
        return lambda arc: (arc.tail, arc.head) if GENERATED.fullmatch(arc.id) else arc.id
    return lambda arc: (arc.tail, arc.head, arc.parallel) if GENERATED.fullmatch(arc.id) else arc.id


def _module_changes(arcs: Iterable[tuple[OpenArc | None, OpenArc | None]]) -> Iterator[ModuleChange]:
    for old, new in arcs:
        before, after = ((arc and arc.modules) or [] for arc in (old, new))
        if before != after and any(before + after) and (arc := new or old):
            yield ModuleChange(id=arc.id, tail=arc.tail, head=arc.head, before=before, after=after)


@dataclass
class _Service:
    """How a solution serves one commodity, or with node supplies one sink."""

    commodity: str | None = None
    node: str | None = None
    routes: list[Route] = field(default_factory=list)
    rejected: float = 0.0

    def name(self) -> Hashable:
        return self.commodity, self.node

    def need(self) -> Hashable:
        """What is wanted where, as far as a solution tells. An id of the user's own says it all."""
        if not GENERATED.fullmatch(self.commodity or ""):
            return self.name()
        return ("at", *self.routes[0].nodes[-1:], self.routes[0].product) if self.routes else self.rejected

    def journey(self) -> Hashable:
        return self.need(), frozenset(node for route in self.routes for node in route.nodes[:1])

    def shares(self, arc_names: Mapping[str, str] | None = None) -> dict[Hashable, float]:
        """Shares rather than amounts, so that more demand on the same paths is not called a change of route."""
        amounts: dict[Hashable, float] = defaultdict(float, {None: self.rejected})
        for route in self.routes:
            amounts[tuple(route.arcs if arc_names is None else map(arc_names.get, route.arcs))] += route.amount
        total = sum(amounts.values())
        return {path: amount / total for path, amount in amounts.items()} if total else {}


def _services(solution: Plan | Solution) -> dict[Hashable, _Service]:
    services: dict[Hashable, _Service] = {}
    for route in routes_in(solution).parts():
        name = route.commodity, route.nodes[-1] if route.commodity is None and route.nodes else None
        if name not in services:
            services[name] = _Service(*name)
        services[name].routes.append(route)
    for entry in solution.rejected:
        services.setdefault((entry.commodity, None), _Service(entry.commodity)).rejected += entry.amount
    return services


def _rerouted(
    base: Plan | Solution, other: Plan | Solution, arcs_in_both: Mapping[str, str], label: Mapping[str, str]
) -> Iterator[Rerouted]:
    before, after = _services(base), _services(other)
    # Ends cannot tell apart two commodities with the same journey, so ids decide unless they are seen to have shifted.
    shifted = any(
        old.routes and new.routes and old.need() != new.need()
        for name, old in before.items()
        if (new := after.get(name))
    )
    identities = (_Service.journey, _Service.need, _Service.name) if shifted else (_Service.name,)
    order = {name: position for position, name in enumerate(before | after)}
    changed = []
    for old, new in pairs(before.values(), after.values(), *identities):
        who, old, new = new or old or _Service(), old or _Service(), new or _Service()
        were, are = old.shares(arcs_in_both), new.shares()
        if any(abs(were.get(path, 0) - are.get(path, 0)) > SAME_SHARE for path in were | are):
            changed.append((who, old, new))
    for who, old, new in sorted(changed, key=lambda change: order[change[0].name()]):
        yield Rerouted(
            commodity=who.commodity,
            node=who.node,
            before=old.routes,
            after=new.routes,
            rejected_before=old.rejected,
            rejected_after=new.rejected,
            **label,
        )
