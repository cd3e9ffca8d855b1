"""Puts the reasons for a proved infeasibility into the user's terms. It claims only what it has shown in time."""

from collections.abc import Iterable, Sequence

import numpy as np

from netwright.core.arrays import CLOSED, Floats, Ints
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.explain.infeasibility.bottleneck import Bottleneck, cheapest_overflow, find_bottleneck, overflow
from netwright.explain.infeasibility.packing import pack
from netwright.explain.infeasibility.reach import path_arcs, stranded
from netwright.explain.infeasibility.wording import UNEXPLAINED, figure, named, named_parts, shortfall_sentence, tidy
from netwright.model.instance import Instance
from netwright.model.options import LpEngine
from netwright.model.solution import AddedCapacity, Cause, Infeasibility
from netwright.presolve.relaxations import with_capacity
from netwright.presolve.required_demand import required_demand, with_commodities
from netwright.results.names import GENERATED
from netwright.search.context import Context

# Paths are traced for this many stranded commodities, and each MIP gets this many seconds.
_MOST_TRACED = 50
_MIP_SECONDS = 5.0
# A long time limit is for finding designs. The answer is already known, and should not wait for its footnotes.
MOST_SECONDS = 30.0


def explain(instance: Instance, problem: Problem, engine: LpEngine, limit: Context) -> Infeasibility:
    """The reasons, once it is proved that there is no design. `cause` is the first of them."""
    limit = limit.child(seconds=MOST_SECONDS)
    if problem.is_plain:
        found = _Inquiry(instance, problem, engine, limit).run()
        # Beside a huge demand, this inquiry can miss a shortfall of a few units. The other is exact, and slower.
        if found.cause != "unexplained" or limit.should_stop():
            return found
    from netwright.explain.infeasibility.planning import explain_planning  # it needs SciPy, which is slow to import

    return explain_planning(instance, problem, limit)


class _Inquiry:
    """Takes the causes in turn. `rest` is the demand that none has yet accounted for, and `demands` its parts."""

    def __init__(self, instance: Instance, problem: Problem, engine: LpEngine, limit: Context) -> None:
        self.instance, self.engine, self.limit = instance, engine, limit
        self.has_supplies, self.own_arcs = problem.has_supplies, problem.arc_count
        self.rest, positions = required_demand(problem)
        self.demands = instance.columns("nodes" if self.has_supplies else "commodities").parts(list(positions))
        self.causes: list[Cause] = []
        self.sentences: list[str] = []
        self.advice: list[str] = []
        self.who: list[str] = []
        self.arcs: list[int] = []
        self.shortfall = 0.0
        self.added: list[AddedCapacity] = []

    def run(self) -> Infeasibility:
        if self.demands:
            self._stranded()
        if self.demands and self.instance.routing != "shortest_path":
            self._capacities()
        if not self.causes:
            self._found("unexplained", UNEXPLAINED, [])
        if self.shortfall:
            self.sentences.append(shortfall_sentence(self.shortfall))
        return Infeasibility(
            message=" ".join(self.sentences + self.advice),
            cause=self.causes[0],
            commodities=[] if self.has_supplies else list(dict.fromkeys(self.who)),
            nodes=list(dict.fromkeys(self.who)) if self.has_supplies else [],
            arcs=self._arc_ids(dict.fromkeys(self.arcs)),
            shortfall=tidy(self.shortfall) or None,
            added_capacity=self.added,
        )

    def _found(self, cause: Cause, sentence: str, commodities: Sequence[int] | Ints, arcs: Iterable[int] = ()) -> None:
        self.causes.append(cause)
        self.sentences.append(sentence)
        self.who += self._ids(commodities)
        self.arcs.extend(arcs)

    def _ids(self, commodities: Sequence[int] | Ints) -> list[str]:
        return [self.demands[position].id for position in commodities]

    def _arc_ids(self, arcs: Iterable[int]) -> list[str]:
        return self.instance.columns("arcs").values("id", [position for position in arcs if position < self.own_arcs])

    def _arc_names(self, arcs: Iterable[int]) -> str:
        return named_parts(self.instance.arcs, (position for position in arcs if position < self.own_arcs))

    def _trip(self, commodity: int) -> str:
        ends = self.rest.commodities.origin[commodity], self.rest.commodities.destination[commodity]
        origin, destination = (self.instance.nodes[end].id for end in ends)
        name = self.demands[commodity].id
        return f"{'the demand' if GENERATED.fullmatch(name) else name} (from {origin} to {destination}"

    def _stranded(self) -> None:
        rest, allowed = self.rest, self.rest.status != CLOSED
        found, fastest = stranded(rest, allowed, self.limit, margin=1e-9)
        cut_off, late = found[np.isinf(fastest)], found[np.isfinite(fastest)]
        if len(cut_off):
            closed = [arc for arc in path_arcs(rest, 1.0 * ~allowed, cut_off[:_MOST_TRACED]) if not allowed[arc]]
            if self.has_supplies:
                sentence = f"No path leads from any node with supply to {named(self._ids(cut_off))}."
            else:
                sentence = f"There is no path for {named(self._trip(k) + ')' for k in cut_off)}."
            if closed:
                sentence += f" Closed arcs are in the way: {self._arc_names(closed)}."
            self._found("no_path", sentence, cut_off, closed)
        if len(late):
            times = zip(late, fastest[np.isfinite(fastest)], rest.commodities.max_transit_time[late], strict=True)
            trips = (f"{self._trip(k)}: {least:.10g}, over its limit of {most:.10g})" for k, least, most in times)
            arcs = path_arcs(rest, np.where(allowed, rest.arcs.transit_time, np.inf), late[:_MOST_TRACED])
            self._found("too_slow", f"Even the fastest path is too slow for {named(trips)}.", late, arcs)
        self.shortfall = float(rest.commodities.demand[found].sum())
        kept = np.setdiff1d(np.arange(len(self.demands)), found)
        self.rest = with_commodities(rest, kept)
        self.demands = [self.demands[position] for position in kept]

    def _capacities(self) -> None:
        lacking = self._too_little_supply() if self.has_supplies else 0.0
        if lacking and np.isinf(self.rest.arcs.capacity[: self.own_arcs]).all():
            self.shortfall += lacking
            return
        found = find_bottleneck(self.rest, self.engine, self.limit)
        unserved = max(found.shortfall, lacking)
        is_bottleneck = found.shortfall > lacking * (1 + 1e-6)
        if self.instance.routing == "single_path" and (is_bottleneck or (found.fits and not self.causes)):
            unserved = self._single_paths(found)
        elif is_bottleneck:
            flow = None if lacking else cheapest_overflow(self.rest, self.own_arcs, self.engine, self.limit)
            added = None if flow is None else overflow(self.rest, self._folded(flow[0].load(flow[1])))
            self._bottleneck(found, added)
            self._suggest(added, least=True)
        self.shortfall += unserved

    def _too_little_supply(self) -> float:
        """What would go unserved even if arcs had no capacities."""
        capacity = self.rest.arcs.capacity.copy()
        capacity[: self.own_arcs] = np.inf
        found = find_bottleneck(with_capacity(self.rest, capacity), self.engine, self.limit)
        if found.shortfall:
            sources = named(self.instance.nodes[node].id for node in self.rest.graph.head[found.arcs])
            needed, supply = self.rest.commodities.demand[found.commodities].sum(), capacity[found.arcs].sum()
            sentence = (
                f"There is too little supply: {figure(needed)} is needed at {named(self._ids(found.commodities))}, "
                f"and only {figure(supply)} can be sent there, from {sources}."
            )
            self._found("supply", sentence, found.commodities)
        return found.shortfall

    def _bottleneck(self, found: Bottleneck, added: Floats | None) -> None:
        # An arc with no capacity at all has no price, but it is in the way if giving it some would help.
        empty = [] if added is None else np.flatnonzero((added > 0) & (self.rest.arcs.capacity == 0)).tolist()
        arcs = [*found.arcs.tolist(), *empty]
        who = named_parts(self.demands, found.commodities)
        sentence = f"There is too little capacity on {self._arc_names(arcs) or 'the arcs'} to serve {who}."
        self._found("bottleneck", sentence, found.commodities, arcs)

    def _single_paths(self, found: Bottleneck) -> float:
        """Reports the bottleneck or the packing, and returns the least unserved amount."""
        served, widened = (
            pack(self.rest, self.engine, self._share_of_time(share), may_add=may_add)
            for share, may_add in ((0.4, False), (0.7, True))
        )
        added, least = (widened.added, widened.least) if widened else (None, False)
        if not least and (rounded := self._rounded_overflow()) is not None:
            added = rounded if added is None or rounded.sum() < added.sum() else added
        if found.fits:
            left_out = served.left_out if served else np.empty(0, np.int64)
            sentence = "Only the packing of single paths is at fault: the demand would fit if commodities could split."
            if len(left_out):
                sentence += f" All the rest fits without {named_parts(self.demands, left_out)}."
            who = left_out if len(left_out) else range(len(self.demands))
            self._found("packing", sentence, who, [] if added is None else np.flatnonzero(added).tolist())
        else:
            self._bottleneck(found, added)
        self._suggest(added, least)
        # Whatever else is known, one whole commodity is left out.
        return max(found.shortfall, served.bound if served else 0.0, self.rest.commodities.demand.min())

    def _share_of_time(self, share: float) -> Context:
        return self.limit.child(seconds=min(_MIP_SECONDS, share * self.limit.remaining()))

    def _rounded_overflow(self) -> Floats | None:
        """What to add if each commodity takes the path on which the split flow sends most of it."""
        if (flow := cheapest_overflow(self.rest, self.own_arcs, self.engine, self.limit)) is None:
            return None
        design, twinned = flow
        order = np.lexsort((-design.amount, design.paths.commodity))
        paths = design.paths.take(order[np.unique(design.paths.commodity[order], return_index=True)[1]])
        demand = self.rest.commodities.demand[paths.commodity[paths.owner()]]
        return overflow(self.rest, self._folded(sum_by(twinned.graph.arc[paths.steps], demand, twinned.arc_count)))

    def _folded(self, load: Floats) -> Floats:
        """Each arc's load together with its twin's."""
        own, twins = load[: self.rest.arc_count].copy(), load[self.rest.arc_count :]
        own[: len(twins)] += twins
        return own

    def _suggest(self, added: Floats | None, least: bool) -> None:
        if added is None or not added[: self.own_arcs].any():
            return
        largest_first = sorted(np.flatnonzero(added[: self.own_arcs]).tolist(), key=lambda arc: -added[arc])
        self.added = [AddedCapacity(arc=self.instance.arcs[arc].id, amount=tidy(added[arc])) for arc in largest_first]
        amounts = named(f"{figure(tidy(added[arc]))} on {self._arc_names([arc])}" for arc in largest_first)
        what = "it" if len(self.causes) == 1 else "the bottleneck"
        how = "The least added capacity that mends" if least else "Added capacity, perhaps not the least, that mends"
        self.advice = [f"{how} {what}: {amounts}."]
