"""The longest lane that a setting allows."""

import heapq
import math
from collections import defaultdict

from netwright.errors import listed, quoted
from netwright.formats.assembly.demand import Demand
from netwright.formats.assembly.distances import Ruler
from netwright.formats.assembly.lane_table import Lanes
from netwright.formats.assembly.measures import FAR
from netwright.formats.assembly.places import SUPPLYING
from netwright.formats.assembly.settings import Setting
from netwright.formats.questions import answer
from netwright.formats.tables.values import text_of


def keep_within(limit: Setting, lanes: Lanes, ruler: Ruler, demand: Demand) -> None:
    """Drops the lanes that are longer. Where only a share of the demand must be that near, it marks them."""
    notes = limit.table.notes
    tiers = demand.places.tier
    is_inbound = limit.said.has("inbound", "plant", "supplier")
    has_customers = "customer" in tiers.values()
    lengths = {
        index: ruler.length(tail, head) if lanes.get("length", index) is None else lanes["length"][index]
        for index, (tail, head) in enumerate(lanes.pairs())
        if ((tiers[head] == "customer") != is_inbound if head in tiers else not has_customers)
    }
    known = {index: length for index, length in lengths.items() if length is not None}
    unknown = [index for index in lengths if index not in known and lanes.get("status", index) != "closed"]
    if not is_inbound and ruler.settings.share_within(limit):
        for index in unknown:
            notes.fail("has no distance, which the service level needs", **lanes.place(index, "length"))
        for index, length in known.items():
            lanes[FAR + limit.column.pair][index] = length > limit.value
    elif known:
        if unknown:
            message = f"{quoted(limit.column.header)} cannot be held on {listed(map(lanes.ends, unknown), 3)}"
            limit.table.ask_rows(f"{message}, with no distance", "unmeasured", read="They are within it")
        _ask_of_cut_off(limit, _least_limits(lanes, known, demand), demand)
        most = limit.use()
        lanes.keep([index for index in range(len(lanes)) if known.get(index, 0) <= most])


def _least_limits(lanes: Lanes, lengths: dict[int, float], demand: Demand) -> dict[str, float]:
    """For each place that goods can reach, the least limit on these lengths under which they can."""
    places = demand.places
    steps = defaultdict(list)
    for index, (tail, head) in enumerate(lanes.pairs()):
        if lanes.get("status", index) != "closed":
            steps[tail].append((lengths.get(index, 0), head))
            if lanes.get("undirected", index):
                steps[head].append((lengths.get(index, 0), tail))
    starts = {row.node for row in places.rows if row.tier in SUPPLYING or row.get("supply")}
    starts |= {order["origin"] for order in demand.commodities if "origin" in order}
    starts |= set(lanes["from"]).difference(lanes["to"])
    queue = [(0.0, name) for name in sorted(filter(None, starts))]
    closed = {name for name, node in places.nodes.items() if node.get("status") == "closed"}
    least: dict[str, float] = {}
    while queue:
        needed, name = heapq.heappop(queue)
        if name not in least and name not in closed:
            least[name] = needed
            for length, head in steps[name]:
                heapq.heappush(queue, (max(needed, length), head))
    return least


def _ask_of_cut_off(limit: Setting, least: dict[str, float], demand: Demand) -> None:
    """With a rejection price, a customer that is out of reach would simply be turned away."""
    table = limit.table
    column = limit.column
    wanting = (order.get("destination", "") for order in demand.commodities if order.get("demand"))
    cut_off = {name: least[name] for name in wanting if least.get(name, 0) > limit.value}
    if cut_off and not table.given_rows("cut off"):
        # In the setting's own unit. With three decimals it could be taken for thousands.
        needed = f"{math.ceil(100 * max(cut_off.values()) / column.factor) / 100:.12g}"
        answers = [
            answer(f"Raise it to {needed}", "values", table.cell_key(column, text_of(column.sample[0])), needed),
            table.as_rows("Keep it, though they cannot be served", "cut off"),
        ]
        table.ask(f"leaves no way to reach {listed(cut_off)}", answers, column)
