"""Designs for node supplies, from minimum-cost flows.

Slope scaling (Kim and Pardalos, 1999) spreads each arc's fixed cost over the flow that it last carried, and routes
again.
"""

import math

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.numerics.graph.min_cost_flow import augment_flow
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.balances import allowance
from netwright.search.context import Context

# The share of its last slope that an arc keeps when it falls idle.
_MEMORY = 0.7


def cheapest_flow(context: Context, network: SupplyNetwork, cost: Floats, arcs: Flags | None = None) -> Floats | None:
    """The cheapest flow over these arcs; None if there is none, or if the context has stopped."""
    capacity = network.capacity if arcs is None else np.where(arcs, network.capacity, 0.0)
    wanted = network.demand.copy()
    flow = np.zeros(network.arc_count)
    potential = np.zeros(network.node_count)
    while augment_flow(network.graph, cost, capacity, wanted, flow, potential, network.noise):
        if wanted.max() > network.noise and context.should_stop():
            return None
    # What is left of several sources, each below the noise, may add up at one sink, within what admission allows.
    met = wanted <= np.maximum(allowance(network.problem, network.demand) / 5, network.noise)
    return np.where(flow > network.noise, flow, 0.0) if met.all() else None


def offer_flow(context: Context, network: SupplyNetwork, flow: Floats | None) -> None:
    if flow is not None and network.cost(flow) < context.objective:
        context.offer(network.design(flow))


def slopes(network: SupplyNetwork, flow: Floats | None = None) -> Floats:
    """Unit costs that charge each arc in full at this flow, or where there is none at the most that it can carry."""
    most = np.minimum(network.capacity, network.total_demand)
    spread_over = most if flow is None else np.where(flow > network.noise, flow, most)
    return network.unit_cost + network.fixed_cost / spread_over


def scale_slopes(context: Context, network: SupplyNetwork, cost: Floats, rounds: int) -> Floats | None:
    """Start from these unit costs, and offer and return the best flow that is met."""
    lowest = slopes(network)
    remembered = cost
    best = None
    last = None
    for _ in range(rounds):
        flow = cheapest_flow(context, network, cost)
        if flow is None or (last is not None and np.array_equal(flow, last)):
            break
        if best is None or network.cost(flow) < network.cost(best):
            best = flow
        remembered = np.where(flow > 0, slopes(network, flow), remembered)
        cost = np.where(flow > 0, remembered, _MEMORY * remembered + (1 - _MEMORY) * lowest)
        last = flow
        if context.should_stop():
            break
    offer_flow(context, network, best)
    return best


def offer_relaxed_flow(context: Context, network: SupplyNetwork) -> Floats | None:
    """Offer the flow and the bound of the linear relaxation, which also settles whether there is any design."""
    cost = slopes(network)
    flow = cheapest_flow(context, network, cost)
    offer_flow(context, network, flow)
    if flow is not None:
        # Paths whose costs differ by a rounding error look alike, which tells when a huge amount takes one.
        error = 1e-15 * network.total_demand * cost[flow > 0].sum()
        context.raise_bound(network.constant + float(cost @ flow - error))
    elif context.incumbent is None and not context.should_stop():
        context.raise_bound(math.inf)
    return flow


def offer_flow_around(context: Context, preferred: Flags) -> None:
    """Offer the best flow over the preferred arcs, and flows that pay for others where those help."""
    network = SupplyNetwork.of(context.problem)
    paid = network.among(preferred)
    offer_flow(context, network, cheapest_flow(context, network, network.unit_cost, paid))
    typical = np.minimum(network.capacity, network.total_demand / len(network.sinks))
    scale_slopes(context, network, np.where(paid, network.unit_cost, slopes(network, typical)), rounds=3)
