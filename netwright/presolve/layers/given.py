"""What an earlier solution has decided, as the choices of a layered network."""

from dataclasses import replace
from typing import Any

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.layers import Layered
from netwright.model.instance import Instance
from netwright.model.solution import Solution
from netwright.presolve.given_design import counterparts, used_nodes
from netwright.presolve.layers.builder import summed


def choices_of(instance: Instance, layered: Layered, solution: Solution) -> Floats:
    """Periods × choices, as far as this instance has them. A period that the solution lacks gets all that it opens."""
    nodes = instance.columns("nodes")
    arcs = instance.columns("arcs")
    modules = layered.base.modules
    found = zip(solution.open_arcs, counterparts(instance, solution), strict=True)
    arc_at = {entry.id: arcs.position[arc.id] for entry, arc in found if arc}
    sizes = [size.id for sizes in (*nodes["sizes"], *arcs["sizes"]) for size in sizes or ()]
    size_at = dict(zip(zip(layered.sizes.part.tolist(), sizes, strict=True), layered.size_choices, strict=True))
    plan_of: dict[Any, Any] = {plan.period: plan for plan in solution.plans}
    chosen = np.zeros(layered.choices.cost.shape)
    for own, period in zip(chosen, instance.columns("periods").values("id") or [None], strict=True):
        plan = plan_of.get(period, solution)
        listed = [(nodes.position[site.id], site) for site in plan.open_sites if site.id in nodes.position]
        listed += [(nodes.count + arc_at[arc.id], arc) for arc in plan.open_arcs if arc.id in arc_at]
        for part, entry in listed:
            own[part] = 1.0
            if (part, entry.size) in size_at:
                own[size_at[part, entry.size]] = 1.0
            counts = getattr(entry, "modules", None)
            if counts:
                arc = part - nodes.count
                bought = layered.module_choices[modules.start[arc] : modules.start[arc + 1]][: len(counts)]
                own[bought] = counts[: len(bought)]
                own[layered.total_choices[arc]] = own[bought].sum()
    return chosen


def with_choices(instance: Instance, layered: Layered, solution: Solution) -> Layered:
    """What is not flexible stays as it is there. Where the instance has a status, that has the last word."""
    choices = layered.choices
    chosen = choices_of(instance, layered, solution).clip(choices.least, choices.most)
    is_kept = np.tile(choices.is_decided & ~choices.is_flexible, (len(chosen), 1))
    # What is open there in no size that it has here may take any.
    sizes = layered.size_choices
    is_kept[:, sizes] &= summed(layered.sizes.part, chosen[:, sizes], layered.part_count)[:, layered.sizes.part] > 0
    least = np.where(is_kept, chosen, choices.least)
    most = np.where(is_kept, chosen, choices.most)
    # A site that costs nothing to open is no choice, and is closed all the same if the solution does without it.
    is_unused = instance.site_mask() & ~instance.columns("nodes").among(used_nodes(solution))
    unused = np.flatnonzero(is_unused)
    most[:, unused[~choices.is_decided[unused]]] = 0.0
    return replace(layered, choices=choices._replace(least=least, most=most))
