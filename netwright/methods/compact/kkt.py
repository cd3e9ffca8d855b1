"""Shortest paths by complementary slackness (Kara and Verter, as given by Bouras and others, 2019).

λ[k, a] is the dual of the row that keeps k off a closed arc a. For each step s from i to j along a:

    π[k, i] − π[k, j] − λ[k, a] ≤ l_s
    π[k, i] − π[k, j] − λ[k, a] ≥ l_s − N[k, s] (1 − x[k, s])
    λ[k, a] ≤ M[k, a] (1 − y_a + Σ_{s along a} x[k, s])

M[k, a] is the larger M[k, s] of the arc's steps, and N[k, s] = l_s + U − π⁰[k, i] + M[k, a].
"""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.design import Design
from netwright.core.problem import Problem
from netwright.methods.compact.carrier_flows import LIMIT, MARGIN, CarrierFlows
from netwright.methods.compact.formulation import Formulation
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.potentials import Potentials
from netwright.numerics.lp.interface import Limit


def formulate(problem: Problem, parameters: MipParameters, limit: Limit) -> Formulation:
    model = CarrierFlows(problem)
    graph = problem.graph
    builder = model.builder
    potentials = Potentials(model)
    flows = model.flows
    big = potentials.big[:, : problem.arc_count].copy()
    backward = graph.arc[problem.arc_count :]
    big[:, backward] = np.maximum(big[:, backward], potentials.big[:, problem.arc_count :])
    dual = builder.add_columns(big.size, upper=big.ravel()).reshape(big.shape)

    commodity = potentials.commodity
    step = potentials.step
    feasible = builder.add_rows(len(step), upper=model.length[commodity, step] + MARGIN)
    potentials.add_drop(feasible, commodity, step)
    builder.add_entries(feasible, dual[commodity, graph.arc[step]], -1.0)

    on_arc = flows.flow, graph.arc[flows.step]
    room = np.maximum(LIMIT - potentials.least[flows.flow, graph.tail[flows.step]] + big[on_arc], MARGIN)
    tight = builder.add_rows(len(room), lower=-room - MARGIN)
    potentials.add_drop(tight, flows.flow, flows.step)
    builder.add_entries(tight, dual[on_arc], -1.0)
    builder.add_entries(tight, flows.column, -room - model.length[flows.flow, flows.step])

    unused = builder.add_rows(big.size, upper=big.ravel()).reshape(big.shape)
    builder.add_entries(unused, dual, 1.0)
    builder.add_entries(unused, np.arange(problem.arc_count), big)
    builder.add_entries(unused[on_arc], flows.column, -big[on_arc])

    def complete(design: Design, values: Floats) -> None:
        potentials.encode(design, values)
        potential = values[potentials.column]
        excess = potential[commodity, graph.tail[step]] - potential[commodity, graph.head[step]]
        np.maximum.at(values, dual[commodity, graph.arc[step]], excess - model.length[commodity, step])

    return model.formulation(model.cycle_cuts, complete)
