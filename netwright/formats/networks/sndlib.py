"""SNDlib's native format (Orlowski, Pióro, Tomaszewski and Wessäly): a network file, and perhaps a model file."""

import re
from collections.abc import Iterator

from netwright.errors import quoted
from netwright.formats.archives import File, path_of
from netwright.formats.networks.lines import Entry, LineFile, place_nodes
from netwright.formats.networks.sndlib_model import Model
from netwright.formats.text import numbered_lines

_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")
_OPENING = re.compile(r"(\w+)\s*\(\s*(\))?")
_TITLE = re.compile(r"[\r\n]#[ \t]*network[ \t]+(\S+)[ \t]*[\r\n]")


def read_sndlib(source: LineFile, network: File, model_file: File | None) -> None:
    model = Model(source, model_file)
    positions = {}
    text = source.text(network)
    if path_of(network[0]).stem == "network" and (title := _TITLE.search(text)):
        source.data["name"] = title[1]
    for section, line, row in _rows(source, text):
        words = re.sub(r"[()]|,\s", " ", row).split()
        if section == "NODES":
            if len(words) not in (1, 3):
                source.refuse(line, "expected a node, as in 'name ( lon lat )'; node hardware is not supported")
            source.append("nodes", line, {"id": words[0]})
            if words[1:]:
                positions[words[0]] = source.position(line, words[1:])
        elif section == "LINKS":
            _add_link(source, model, line, words)
        elif section == "DEMANDS":
            _add_demand(source, model, line, words)
        elif section == "ADMISSIBLE_PATHS" and model["ADMISSIBLE_PATH_MODEL"] == "EXPLICIT_LIST":
            source.refuse(line, "ADMISSIBLE_PATH_MODEL = EXPLICIT_LIST is not supported; ALL_PATHS allows every path")
    place_nodes(source.data["nodes"], positions)
    if model.get("DEMAND_MODEL") == "UNDIRECTED" and model["LINK_MODEL"] != "UNDIRECTED":
        source.fault(None, "DEMAND_MODEL = UNDIRECTED needs LINK_MODEL = UNDIRECTED")
    if model.get("ROUTING_MODEL") == "SINGLE_PATH":
        source.data["routing"] = "single_path"
    if model.get("HOP_LIMIT_MODEL") == "INDIVIDUAL_HOP_LIMITS":
        for arc in source.data["arcs"]:
            arc["transit_time"] = 1
    if model.get("SURVIVABILITY_MODEL") == "UNRESTRICTED_FLOW_RECONFIGURATION":
        # When a link fails, every demand may be routed afresh. Only the whole network's routing is paid for.
        links = [arc["id"] for arc in source.data["arcs"]]
        failures = [{"id": f"without {link}", "probability": 0, "close_arcs": [link]} for link in links]
        source.data["cases"] = [{"id": "whole", "probability": 1}, *failures]


def _rows(source: LineFile, text: str) -> Iterator[tuple[str, int, str]]:
    """Each line inside a section, with the section's name."""
    section = ""
    depth = 0
    line = 1
    seen = set()
    for line, row in numbered_lines(text):
        if depth:
            depth += row.count("(") - row.count(")")
            if depth < 0:
                source.refuse(line, "closes more brackets than are open")
            if depth or row != ")":
                yield section, line, row
        elif opening := _OPENING.fullmatch(row):
            section = opening[1].upper()
            depth = 0 if opening[2] else 1
            if section not in _SECTIONS or section in seen:
                source.refuse(line, f"the section {quoted(section)} is {'repeated' if section in seen else 'unknown'}")
            seen.add(section)
        elif not row.startswith("?"):
            source.refuse(line, f"expected the start of a section, such as 'LINKS (', not {quoted(row)}")
    if depth:
        source.refuse(line, f"the file ends inside the section {section}: a bracket is not closed")
    if missing := [name for name in ("NODES", "LINKS", "DEMANDS") if name not in seen]:
        source.refuse(None, f"has no section {missing[0]}")


def _add_link(source: LineFile, model: Model, line: int, words: list[str]) -> None:
    if len(words) < 7 or len(words) % 2 == 0:
        fields = "installed capacity, its cost, routing cost, set-up cost, and a capacity and cost for each module"
        source.refuse(line, f"expected a link: its name, its two nodes, {fields}")
    numbers = [source.number(line, "a capacity or a cost", word) for word in words[3:]]
    installed, installed_cost, routing_cost, setup_cost = numbers[:4]
    offers = [(size, cost) for size, cost in zip(numbers[4::2], numbers[5::2], strict=True) if size]
    arc: Entry = {"id": words[0], "from": words[1], "to": words[2], "unit_cost": routing_cost}
    arc["undirected"] = model["LINK_MODEL"] != "DIRECTED"
    arc["duplex"] = model["LINK_MODEL"] == "BIDIRECTED"
    arc["fixed_cost"] = setup_cost if setup_cost and model["FIXED_CHARGE_MODEL"] == "YES" else 0
    if installed:
        arc["status"] = "open"
        arc["fixed_cost"] += installed_cost
    elif installed_cost:
        source.leave_out("columns", "cost of installed capacity", f"{words[0]} has a cost for capacity that it lacks")
    source.append("arcs", line, arc)
    capacity_model = model["LINK_CAPACITY_MODEL"]
    if capacity_model != "LINEAR_LINK_CAPACITIES":
        arc |= _modules(capacity_model, installed, offers)
        return
    if arc["duplex"]:
        source.refuse(
            line, f"{capacity_model} is not supported with BIDIRECTED, which prices only the busier direction"
        )
    if model.get("SURVIVABILITY_MODEL", "NO_SURVIVABILITY") != "NO_SURVIVABILITY":
        source.refuse(line, f"{capacity_model} is not supported with survivability, which buys capacity that lies idle")
    # Any fraction of any module may be bought, so only the one with the lowest rate ever is.
    unit_cost = routing_cost + min((cost / size for size, cost in offers), default=0)
    if offers and not installed:
        arc["unit_cost"] = unit_cost
        return
    if offers:
        # A demand may need both the installed capacity and more, and one path cannot take two parallel arcs.
        if model.get("ROUTING_MODEL") == "SINGLE_PATH":
            source.fault(line, f"installed capacity is not supported under {capacity_model} with SINGLE_PATH")
        added = {"id": f"{words[0]} (added)", "unit_cost": unit_cost, "fixed_cost": 0, "status": "candidate"}
        source.append("arcs", line, arc | added)
    arc["capacity"] = installed


def _add_demand(source: LineFile, model: Model, line: int, words: list[str]) -> None:
    if len(words) != 6:
        source.refuse(line, "expected a demand: its name, its two nodes, routing unit, value and most hops")
    name, origin, destination, unit, value, hops = words
    # The value counts routing units, each of which takes that much capacity.
    amount = source.number(line, "routing unit", unit) * source.number(line, "demand", value)
    commodity: Entry = {"id": name, "origin": origin, "destination": destination, "demand": amount}
    if hops.upper() != "UNLIMITED" and model["HOP_LIMIT_MODEL"] == "INDIVIDUAL_HOP_LIMITS":
        commodity["max_transit_time"] = source.number(line, "most hops", hops)
    source.append("commodities", line, commodity)


def _modules(capacity_model: str, installed: float, offers: list[tuple[float, float]]) -> Entry:
    if not offers and not installed:
        return {"capacity": 0}
    fields: Entry = {}
    if capacity_model == "SINGLE_MODULAR_CAPACITIES":
        offers = sorted(offers)[:1]
    elif capacity_model == "EXPLICIT_LINK_CAPACITIES":
        # Only one module may be chosen, so each must bring the installed capacity with it.
        offers = [(size + installed, cost) for size, cost in offers]
        fields["max_modules"] = 1
    fields["modules"] = [{"capacity": size, "cost": cost} for size, cost in offers]
    if installed:
        fields["modules"].append({"capacity": installed, "cost": 0, "max_count": 1})
    return fields
