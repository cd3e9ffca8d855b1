"""The limits that a site joins when a scenario adds it."""

from collections.abc import Container
from itertools import chain

from netwright.core.arrays import Flags
from netwright.model.instance import Instance


def with_new_sites_counted(changed: Instance, parent: Instance, restated: Container[str]) -> Instance:
    """Each joins the parent's limits that count all the sites like it, unless their members are `restated`."""
    nodes, limits = changed.columns("nodes"), changed.columns("limits").dump()
    is_old, is_site = nodes.among(parent.columns("nodes")["id"]), changed.site_mask()
    is_peer = is_old & is_site & (nodes["status"] != "closed")
    marks = _marks(changed)
    for at in (is_site & ~is_old).nonzero()[0]:
        reached, left, supplies, delivers = (mark == mark[at] for mark in marks)
        of_kind = (nodes["kind"] == nodes["kind"][at]) & nodes.given("kind")
        in_place = reached & left & supplies
        groups = (set(nodes["id"][is_peer & alike]) for alike in (of_kind, in_place & delivers, in_place))
        peers = next(filter(None, groups), None)
        for limit in limits[: len(parent.limits)]:
            if peers and limit["id"] not in restated and peers.issubset(limit.get("nodes", ())):
                limit["nodes"] = [*limit["nodes"], nodes["id"][at]]
    return Instance.model_validate(dict(changed) | {"limits": limits})


def _marks(instance: Instance) -> list[Flags]:
    """Of each node: whether arcs reach it, whether they leave it, whether it supplies, and whether it delivers."""
    nodes = instance.columns("nodes")
    tails, heads = instance.steps()
    commodities = instance.columns("commodities")
    customers = {*commodities["destination"], *nodes["id"][nodes["supply"] < 0]}
    starts = chain(instance.columns("sources")["node"], commodities["origin"], nodes["id"][nodes["supply"] > 0])
    delivering = (tail for tail, head in zip(tails, heads, strict=True) if head in customers)
    return [nodes.among(names) for names in (heads, tails, filter(None, starts), delivering)]
