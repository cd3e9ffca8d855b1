"""Small random instances with sizes, recipes, measures, cases and periods, and their optimum by brute force.

The brute force reads the instance's JSON, lists every route through the periods, and tries every design, cheapest
relaxation first. It shares nothing with the library, not even the reading of a case or a period.
"""

import heapq
import itertools
import math
from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import milp

from benchmarks.differential.instances import Draw
from benchmarks.differential.stages import STAGES, staged
from netwright import Instance
from tests.support.planning import FEATURES, planning_instance

# More decisions than this take the brute force too long.
_MOST_DESIGNS = 3e6


def staged_document(seed, wanted=None):
    """`wanted` is some of STAGES, by default a random mix. The older fields are mixed in at random."""
    draw = Draw(seed)
    wanted = wanted or draw.some(list(STAGES), 0.4) or [draw.one_of(*STAGES)]
    while True:
        has_supplies = "recipes" not in wanted and draw.chance(0.25)
        routing = "split" if has_supplies or draw.chance(0.7) else "single_path"
        older = draw.some(list(FEATURES), 0.35) + ["sources"] * ("recipes" in wanted)
        base = planning_instance(draw.whole(0, 10**9), older, routing, timed=draw.chance(0.2), supplies=has_supplies)
        document = base.model_dump(exclude_defaults=True)
        for part in draw.some(document["nodes"] + document["arcs"], 0.5):
            part.pop("status", None)
            part.pop("fixed_cost", None)
        for commodity in draw.some(document.get("commodities", []), 0.3):
            commodity["rejection_cost"] = draw.cost(30)
        document = staged(draw, document, wanted, most=2)
        if _Study(document).design_count() <= _MOST_DESIGNS:
            return document


def staged_instance(seed, wanted=None):
    return Instance.model_validate(staged_document(seed, wanted))


def staged_optimum(document):
    """The least cost, or inf. Nodes must be listed, and arcs and commodities must have ids."""
    study = _Study(document)
    cases = [_Case(study, case) for case in study.cases]

    def cost(design):
        own = study.switching_cost(design)
        for case in cases:
            if own < math.inf:
                own += case.least(design) if len(design) == len(study.shared) else case.cost(design)
        return own

    return _cheapest(study.shared, {}, cost)


def _cheapest(decisions, start, cost):
    """`cost` must bound all that follow from a design in part, and be exact on a whole one."""
    order = itertools.count()
    slots = list(decisions)
    queue = [(cost(start), 0, start)]
    while queue and queue[0][0] < math.inf:
        least, _, design = heapq.heappop(queue)
        if len(design) - len(start) == len(slots):
            return least
        slot = slots[len(design) - len(start)]
        for option in decisions[slot]:
            more = design | {slot: option}
            # Rounded, so that ties are followed to their end.
            heapq.heappush(queue, (round(cost(more), 9), -next(order), more))
    return math.inf


class _State(NamedTuple):
    is_open: bool
    size: int | None = None
    modules: tuple = ()


def _members(group):
    return [(table, name) for table in ("nodes", "arcs") for name in group.get(table) or ()]


def _most(part, field="capacity"):
    return math.inf if part.get(field) is None else part[field]


def _plan(document, *changes):
    """Every part by its table and name, as these changes leave it."""
    parts = {(table, part["id"]): dict(part) for table in ("nodes", "arcs") for part in document[table]}
    parts |= {
        (table, part["id"]): dict(part) for table in ("commodities", "measures") for part in document.get(table, [])
    }
    parts |= {("sources", (part["node"], part.get("product"))): dict(part) for part in document.get("sources", [])}
    for change in changes:
        demand, supply, price = (change.get(f"{name}_factor", 1) for name in ("demand", "supply", "unit_cost"))
        for (table, name), part in parts.items():
            factors = {"demand": demand, "unit_cost": price, "supply": supply if part.get("supply", 0) > 0 else demand}
            for field, factor in (factors | {"capacity": supply if table == "sources" else 1}).items():
                if part.get(field) is not None:
                    part[field] *= factor
            part["price_factor"] = part.get("price_factor", 1) * price
            labels = (name[0], f"{name[0]}/{name[1] or ''}") if table == "sources" else (name,)
            for label, values in change.get(table, {}).items():
                part |= values if label in labels else {}
            if name in change.get({"nodes": "close_sites", "arcs": "close_arcs"}.get(table), ()):
                part["is_down"] = True
    return parts


class _Study:
    """The decisions, each with its options: by part and period a `_State`, and by node and period its one way in."""

    def __init__(self, document):
        self.document = document
        self.cases = document.get("cases") or [{"probability": 1}]
        self.periods = document.get("periods") or [{}]
        self.calendar = [_plan(document, period) for period in self.periods]
        self.measures = document.get("measures", [])
        terms = [term for measure in self.measures for term in measure["terms"]]
        groups = document.get("limits", []) + [term for term in terms if term["of"] == "open"]
        self._counted = {key for group in groups for key in _members(group)}
        self._trucks = {key for term in terms if term["of"] == "modules" for key in _members(term)}
        self._most_flow = max(self._flow_bound(case) for case in self.cases)
        self.shared, self.own = {}, {}
        for time in range(len(self.periods)):
            for key, part in self.calendar[0].items():
                if key[0] in ("nodes", "arcs") and (options := self._options(key, part)):
                    (self.own if part.get("flexible") else self.shared)[key, time] = options
                if part.get("single_source"):
                    ways = [arc["id"] for arc in document["arcs"] if key[1] in [head for _, head in _ways(arc)]]
                    self.own[("feeds", key[1]), time] = ways or [None]

    def design_count(self):
        return math.prod(map(len, [*self.shared.values(), *self.own.values()]))

    def _flow_bound(self, case):
        """All that can move in one period."""
        plans = [_plan(self.document, period, case).values() for period in self.periods]
        demands = [sum(part.get("demand", 0) - min(part.get("supply", 0), 0) for part in plan) for plan in plans]
        sources = self.document.get("sources", [])

        def with_inputs(product):
            recipes = [source.get("inputs", {}) for source in sources if source.get("product") == product]
            return 1 + max((sum(n * with_inputs(p) for p, n in each.items()) for each in recipes), default=0)

        total = sum(demands) if any(map(_stores, self.document["nodes"])) else max(demands)
        return total * max((with_inputs(source.get("product")) for source in sources), default=1)

    def _options(self, key, part):
        fields = ("fixed_cost", "opening_cost", "closing_cost", "min_flow", "sizes", "status")
        is_decided = key in self._counted or any(plan[key].get(field) for plan in self.calendar for field in fields)
        modules = part.get("modules", [])
        if not is_decided and not modules:
            return []
        # A measure may ask for as many empty ones as there are full ones elsewhere, or for a least number.
        kinds = [each for other in self._trucks for each in self.calendar[0][other]["modules"]] * (key in self._trucks)
        enough = sum(math.ceil(self._most_flow / module["capacity"]) for module in kinds) + 2 * bool(kinds)
        limits = [
            min(_most(each, "max_count"), enough or math.ceil(self._most_flow / each["capacity"])) for each in modules
        ]
        counts = itertools.product(*(range(limit + 1) for limit in limits))
        counts = [each for each in counts if sum(each) <= _most(part, "max_modules")]
        sizes = range(len(part["sizes"])) if part.get("sizes") else [None]
        opened = [_State(True, size, each) for size in sizes for each in counts if part.get("status") != "closed"]
        return opened + [_State(False, None, counts[0])] * (is_decided and part.get("status") != "open")

    def switching_cost(self, design):
        """Or inf, if modules are given back or a size shrinks."""
        total = 0
        for (key, time), now in design.items():
            part = self.calendar[time][key]
            before = design[key, time - 1] if time else _State(part.get("existing", False))
            if any(new < old for new, old in zip(now.modules, before.modules, strict=False)):
                return math.inf
            if None not in (now.size, before.size) and now.size < before.size:
                return math.inf
            if now.is_open != before.is_open:
                total += part.get("opening_cost" if now.is_open else "closing_cost", 0)
        return total


def _stores(node):
    return "storage_cost" in node or "storage_capacity" in node


def _ways(arc):
    return [(arc["from"], arc["to"])] + [(arc["to"], arc["from"])] * arc.get("undirected", False)


class _Case:
    """A column for each route or rejection, and a row for each sum that a design or a rule may bound."""

    def __init__(self, study, case):
        self.study = study
        self.plans = [_plan(study.document, period, case) for period in study.periods]
        self.weights = [case["probability"] * period.get("weight", 1) for period in study.periods]
        self.bounds = {}
        self.costs, self.is_whole, columns = [], [], []
        for time, plan in enumerate(self.plans):
            for cost, uses, is_whole in self._columns(time, plan):
                self.costs.append(cost)
                self.is_whole.append(is_whole)
                columns.append(uses)
        self.rows = {key: at for at, key in enumerate(dict.fromkeys(itertools.chain(self.bounds, *columns)))}
        # A row and a column more, so that neither is ever empty.
        self.matrix = np.zeros((len(self.rows) + 1, len(columns) + 1))
        for column, uses in enumerate(columns):
            self.matrix[[self.rows[key] for key in uses], column] = list(uses.values())
        self._route = cache(self._route)
        self._routings = defaultdict(list)

    def _columns(self, time, plan):
        is_whole = self.study.document.get("routing") == "single_path"
        needs = set()
        for (table, name), part in plan.items():
            if table == "sources":
                self.bounds["drawn", name, time] = 0, _most(part)
                needs |= {(name[0], product) for product in part.get("inputs", ())}
            elif table == "nodes" and part.get("supply", 0) > 0:
                self.bounds["drawn", (name, None), time] = 0, part["supply"]
            if amount := part.get("demand", -min(part.get("supply", 0), 0)):
                row = "served", (table, name), time
                self.bounds[row] = amount, amount
                routes = list(self._routes(part if table == "commodities" else {"destination": name}, time))
                if "rejection_cost" in part:
                    routes.append((self.weights[time] * part["rejection_cost"], Counter()))
                unit = amount if is_whole else 1
                for cost, uses in routes:
                    yield unit * cost, {key: unit * n for key, n in [*uses.items(), (row, 1)]}, is_whole
        for node, product in sorted(needs):
            row = "needed", (node, product), time
            self.bounds[row] = 0, 0
            for cost, uses in self._routes({"destination": node, "product": product}, time):
                uses[row] += 1
                yield cost, uses, False

    def _routes(self, goods, due):
        product = goods.get("product")
        for time, plan in enumerate(self.plans[: due + 1]):
            starts = {name: {} for (table, name), part in plan.items() if part.get("supply", 0) > 0}
            starts |= {
                name[0]: part for (table, name), part in plan.items() if table == "sources" and name[1] == product
            }
            for node, source in ({goods["origin"]: None} if "origin" in goods else starts).items():
                uses, cost = Counter(), 0
                if source is not None:
                    uses["drawn", (node, product), time] = 1
                    uses.subtract({("needed", (node, p), time): n for p, n in source.get("inputs", {}).items()})
                    cost = self.weights[time] * source.get("unit_cost", 0)
                    cost += self._measured(uses, "supply", ("nodes", node), product, time)
                cost += self._visit(uses, ("nodes", node), goods, time)
                yield from self._onward(goods, due, [(node, time)], cost, uses, 0)

    def _onward(self, goods, due, trail, cost, uses, hours):
        node, time = trail[-1]
        if hours > _most(goods, "max_transit_time"):
            return
        if trail[-1] == (goods["destination"], due):
            yield cost, uses
            return
        here = self.plans[time]["nodes", node]
        if time < due and _stores(here):
            more = uses.copy()
            more.update([("kept", node, time), *(("present", ("nodes", node), each) for each in (time, time + 1))])
            kept = self.weights[time] * here.get("storage_cost", 0)
            yield from self._onward(goods, due, [*trail, (node, time + 1)], cost + kept, more, hours)
        for arc in self.study.document["arcs"]:
            for tail, head in _ways(arc):
                if tail == node and (head, time) not in trail and _takes(arc, goods.get("product")):
                    more = uses.copy()
                    more["way", (arc["id"], head), time] += 1
                    step = self._visit(more, ("arcs", arc["id"]), goods, time)
                    step += self._visit(more, ("nodes", head), goods, time)
                    later = hours + arc.get("transit_time", 0)
                    yield from self._onward(goods, due, [*trail, (head, time)], cost + step, more, later)

    def _visit(self, uses, key, goods, time):
        part, product = self.plans[time][key], goods.get("product")
        uses.update([("load", key, time), ("present", key, time), ("product", (key, product), time)])
        own = part.get("commodity_costs", {}).get(goods.get("id"), part.get("product_costs", {}).get(product))
        price = part.get("unit_cost", 0) if own is None else own * part["price_factor"]
        return self.weights[time] * price + self._measured(uses, "flow", key, product, time)

    def _measured(self, uses, kind, key, product, time):
        cost = 0
        for measure in self.study.measures:
            for term in measure["terms"]:
                if term["of"] == kind and key in _members(term) and _takes(term, product):
                    uses["measure", measure["id"], time] += term.get("factor", 1)
                    cost += self.weights[time] * term.get("factor", 1) * measure.get("price", 0)
        return cost

    def least(self, design):
        return _cheapest(self.study.own, design, self.cost)

    def cost(self, design):
        """With all that is not yet decided open, for nothing."""
        bounds, prices, total = dict(self.bounds), np.append(self.costs, 1.0), 0
        for time, plan in enumerate(self.plans):
            for key, part in plan.items():
                if key[0] in ("nodes", "arcs"):
                    fixed_cost, unit_cost = self._bound_use(bounds, design, key, part, time)
                    total += self.weights[time] * fixed_cost
                    if unit_cost:
                        prices += self.weights[time] * unit_cost * self.matrix[self.rows.get(("load", key, time), -1)]
                elif key[0] == "measures":
                    total += self.weights[time] * self._bound_measure(bounds, design, part, time)
            if not all(self._may_keep(limit, design, time) for limit in self.study.document.get("limits", [])):
                return math.inf
        if any(key not in self.rows and not low <= 0 <= high for key, (low, high) in bounds.items()):
            return math.inf
        ranges = np.array([bounds.get(key, (-math.inf, math.inf)) for key in [*self.rows, None]], float)
        return total + self._route(prices.tobytes(), ranges.tobytes())

    def _bound_use(self, bounds, design, key, part, time):
        """Gives its fixed cost, and its size's unit cost."""
        state = design.get((key, time))
        size = part["sizes"][state.size] if state and state.size is not None else {}
        bought = list(zip(state.modules, part.get("modules", []), strict=True)) if state else []
        room = min(_most(part), _most(size), sum(n * each["capacity"] for n, each in bought) if bought else math.inf)
        is_open = bool(state and state.is_open)
        least = max(part.get("min_flow", 0), size.get("min_flow", 0)) if is_open and not part.get("is_down") else 0
        bounds["load", key, time] = least, math.inf if part.get("duplex") else room
        if part.get("is_down") or (state and not is_open):
            bounds["present", key, time] = 0, 0
        if key[0] == "nodes":
            bounds["kept", key[1], time] = 0, _most(part, "storage_capacity")
        for _, head in _ways(part) if key[0] == "arcs" else ():
            bounds["way", (key[1], head), time] = (
                0,
                room if design.get((("feeds", head), time), key[1]) == key[1] else 0,
            )
        for product, capacity in part.get("product_capacity", {}).items():
            bounds["product", (key, product), time] = 0, capacity
        fixed_cost = is_open * part.get("fixed_cost", 0) + size.get("fixed_cost", 0)
        return fixed_cost + sum(n * each["cost"] for n, each in bought), size.get("unit_cost", 0) * part["price_factor"]

    def _states(self, design, key, time):
        """Those that it may yet take."""
        slot = key, time
        return [design[slot]] if slot in design else self.study.shared.get(slot) or self.study.own[slot]

    def _bound_measure(self, bounds, design, measure, time):
        """Gives the price of what the design adds to it."""
        least = most = 0
        for term in measure["terms"]:
            for key in _members(term) if term["of"] in ("open", "modules") else ():
                states = self._states(design, key, time)
                counts = [state.is_open if term["of"] == "open" else sum(state.modules) for state in states]
                least += min(term.get("factor", 1) * count for count in counts)
                most += max(term.get("factor", 1) * count for count in counts)
        low = -math.inf if measure.get("min") is None else measure["min"]
        bounds["measure", measure["id"], time] = low - most, _most(measure, "max") - least
        return measure.get("price", 0) * least

    def _may_keep(self, limit, design, time):
        opens = {key: [state.is_open for state in self._states(design, key, time)] for key in _members(limit)}
        surely = [key for key, each in opens.items() if all(each)]
        spent = sum(self.plans[time][key].get("fixed_cost", 0) for key in surely)
        is_few = sum(map(any, opens.values())) < limit.get("min_open", 0)
        return not is_few and len(surely) <= _most(limit, "max_open") and spent <= _most(limit, "max_fixed_cost") + 1e-9

    def _route(self, prices, ranges):
        """Both come as bytes, to be remembered."""
        low, high = np.frombuffer(ranges).reshape(-1, 2).T
        if (low > high).any():
            return math.inf
        # What was best under wider bounds is best under these, if it keeps them.
        for wide_low, wide_high, sums, cost in self._routings[prices]:
            is_kept = sums is None or ((low - 1e-9 <= sums) & (sums <= high + 1e-9)).all()
            if is_kept and (wide_low <= low).all() and (high <= wide_high).all():
                return cost
        options = {"mip_rel_gap": 0, "presolve": False}
        rows = self.matrix, low, high
        result = milp(np.frombuffer(prices), constraints=rows, integrality=[*self.is_whole, 0], options=options)
        assert result.status in (0, 2), result.message
        found = (self.matrix @ result.x, result.fun) if result.success else (None, math.inf)
        self._routings[prices].append((low, high, *found))
        return found[1]


def _takes(part, product):
    return part.get("products") is None or product in part["products"]
