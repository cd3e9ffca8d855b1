"""Calls every kernel of the search in two stages."""

from netwright.engine.staged.benders import Benders
from netwright.engine.staged.lagrangian.dual import Lagrangian
from netwright.engine.staged.rerouting.annealing import Annealing
from netwright.engine.staged.runner import Annealers, Runner
from netwright.model.features import features_of
from netwright.model.instance import Instance
from netwright.presolve.layers.staging import Staging
from netwright.presolve.layers.to_layers import to_layers
from netwright.search.context import Context, StagedContext

_NODES = 5


def exercise() -> None:
    arcs = [
        {"from": tail, "to": (tail + hop) % _NODES, "fixed_cost": 20 + 3 * tail, "unit_cost": hop, "capacity": 9}
        for tail in range(_NODES)
        for hop in (1, 2, 4)
    ]
    commodities = [{"origin": node, "destination": (node + 2) % _NODES, "demand": 3 + node} for node in range(_NODES)]
    cases = [{"id": "low", "probability": 0.5}, {"id": "high", "probability": 0.5, "demand_factor": 1.5}]
    instance = Instance.model_validate({"arcs": arcs, "commodities": commodities, "cases": cases})
    problem = Staging(to_layers(instance), features_of(instance)).problem
    for bounder in (Benders, Lagrangian):
        context: StagedContext = Context(problem, time_limit=2.0)
        runner = Runner(context, bounder, Annealers(context))
        runner.bound_root()
        runner.turn(0)
    annealing = Annealing(context)
    annealing.turn(runner.whole_box)
    annealing.start_from_lp(runner.whole_box)
