"""Shortest paths by Bellman's conditions (Mauttone, Labbé and Figueiredo, as given by Bouras and others, 2019).

For each step s from i to j along arc a, with s' the opposite step if there is one:

    π[k, i] − π[k, j] ≤ l_s + M[k, s] (1 − y_a) − 2 l_s x[k, s']
    Σ_s l_s x[k, s] ≤ π[k, origin]

The paper has only undirected arcs, where the first row is enough. The second carries the directed ones.
"""

import numpy as np

from netwright.core.problem import Problem
from netwright.methods.compact.carrier_flows import MARGIN, CarrierFlows
from netwright.methods.compact.formulation import Formulation
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.potentials import Potentials
from netwright.numerics.lp.interface import Limit


def formulate(problem: Problem, parameters: MipParameters, limit: Limit) -> Formulation:
    model = CarrierFlows(problem)
    graph = problem.graph
    builder = model.builder
    potentials = Potentials(model)
    commodity = potentials.commodity
    step = potentials.step
    length = model.length[commodity, step]
    big = potentials.big[commodity, step]
    rows = builder.add_rows(len(step), upper=length + big + MARGIN)
    potentials.add_drop(rows, commodity, step)
    builder.add_entries(rows, graph.arc[step], big)
    opposite = np.where(graph.reverse[step] >= 0, model.column[commodity, graph.reverse[step]], -1)
    builder.add_entries(rows[opposite >= 0], opposite[opposite >= 0], 2 * length[opposite >= 0])
    for each, origin in enumerate(problem.commodities.origin.tolist()):
        row = builder.add_rows(1, upper=MARGIN)
        builder.add_entries(row, *model.length_of(each))
        builder.add_entries(row, potentials.column[each, origin], -1.0)
    return model.formulation(model.cycle_cuts, potentials.encode)
