"""OR-Library's warehouse location format (Beasley, 1988).

`warehouses customers`; `capacity fixed_cost` for each warehouse; then for each customer its demand, and the cost of
serving all of it from each warehouse in turn. Lines may break anywhere.
"""

from netwright.formats.archives import File
from netwright.formats.networks.numbered import NumberedFile


def read_warehouses(source: NumberedFile, file: File) -> None:
    words = [(line, word) for line, text in source.lines(file) for word in text.split()]
    site_count, customer_count = source.counts(1, [word for _, word in words[:2]], "nodes", "commodities")
    source.limits.check_count("arcs", site_count * customer_count, source.file)
    _check_layout(source, [line for line, _ in words], site_count, customer_count)
    rest = iter(words[2:])
    sites = [f"f{i}" for i in range(1, site_count + 1)]
    source.data["sources"] = [{"node": site} for site in sites]
    for site, (line, word), (cost_line, cost) in zip(sites, rest, rest, strict=False):
        # The largest files each stand for several instances, and leave the capacity to their user.
        if word.lower() == "capacity":
            message = "has the word 'capacity' in place of a number"
            word = source.choose("defaults", "capacity", message, {"unlimited": "There is no limit"})
        node = source.add("nodes", line, ("capacity",), [word])
        node |= {"id": site, "fixed_cost": source.number(cost_line, "fixed cost", cost)}
    for j, (line, word) in enumerate(rest, 1):
        customer = f"c{j}"
        demand = source.number(line, f"demand of customer {j}", word)
        source.append("nodes", line, {"id": customer})
        source.append("commodities", line, {"destination": customer, "demand": demand})
        for site, (line, word) in zip(sites, rest, strict=False):
            total = source.number(line, "cost", word)
            source.append("arcs", line, {"from": site, "to": customer, "unit_cost": total / demand if demand else 0})


def _check_layout(source: NumberedFile, lines: list[int], sites: int, customers: int) -> None:
    """Other collections list all the demands, then all the costs. They have as many numbers, so only lines tell."""

    def begins_line(index: int) -> bool:
        return lines[index] != lines[index - 1]

    first = 2 + 2 * sites
    if len(lines) != (count := first + customers * (1 + sites)):
        kind = f"an OR-Library file of {sites} warehouses and {customers} customers"
        source.refuse(lines[min(count, len(lines) - 1)], f"{kind} has {count:,} numbers, but this has {len(lines):,}")
    if not sites or all(map(begins_line, range(first, count, sites + 1))):
        return
    expected = "OR-Library's order is each customer's demand, then its costs"
    if begins_line(first) and begins_line(first + customers):
        source.refuse(lines[first], f"seems to list all the demands before the costs; {expected}")
    message = f"the customers do not each begin a line, so nothing shows the order of the numbers. {expected}"
    source.choose("settings", "order", message, {"by customer": "They are in that order"})
