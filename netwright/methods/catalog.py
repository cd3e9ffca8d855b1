"""The algorithms, what each takes, and the checks that come before any work. Nothing here imports a solver."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import Any

from netwright.engine.parameters import EngineParameters
from netwright.errors import Fault, InputError, Unsupported, did_you_mean, quoted
from netwright.methods.auto.parameters import AutoParameters
from netwright.methods.carriers.parameters import CuttingPlaneParameters
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.dicut.parameters import DicutParameters
from netwright.methods.ip_search.parameters import IpSearchParameters
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.model.features import (
    CARRIERS,
    FREE_COMMODITIES,
    ONE_FLOW,
    PLAIN,
    PLANNING,
    REWRITABLE,
    SPLIT_COMMODITIES,
    STAGED,
    Feature,
    Features,
    Scope,
    features_of,
)
from netwright.model.instance import Instance
from netwright.model.options import Options, Parameters


@dataclass(frozen=True)
class Algorithm:
    name: str
    summary: str
    scope: str
    native: Scope
    parameters: type[Parameters]
    # The module whose `run` takes a problem in two stages.
    staged: str | None = None

    @property
    def package(self) -> str:
        """It has the modules `search`, with `run`, and `warmup`, with `exercise`."""
        return self.parameters.__module__.removesuffix(".parameters")

    def takes(self, features: Features) -> bool:
        return self.refusal(features) is None

    def refusal(self, features: Features) -> str | None:
        """Names what it takes neither natively nor as plain arcs, if anything."""
        if self.native.takes(features) or (self.staged and features & STAGED):
            return None
        return Scope(self.native.handles | (REWRITABLE.handles & PLANNING), REWRITABLE.apart).refusal(features) or (
            # Plain arcs cannot stand for one part of a problem and leave another as it is.
            REWRITABLE.refusal(features)
        )

    def load(self) -> Callable[[Any, Any], None]:
        """Its `run(context, parameters)`, which first rewrites as plain arcs what it does not take natively."""
        within = import_module("netwright.search.transformed").run_within
        return partial(within, self.native, import_module(f"{self.package}.search").run)

    def load_for(self, features: Features) -> Callable[[Any, Any], None]:
        return import_module(self.staged).run if self.staged and features & STAGED else self.load()


_LISTED = [
    Algorithm(
        "auto",
        "Chooses and combines the methods from the instance's structure.",
        "every valid instance",
        Scope(PLAIN | PLANNING),
        AutoParameters,
        staged="netwright.methods.auto.search",
    ),
    Algorithm(
        "branch_and_price",
        "Branch, cut and price on paths, each of which meets its transit limit.",
        "commodities, split or single_path, with or without transit limits",
        Scope(FREE_COMMODITIES),
        EngineParameters,
    ),
    Algorithm(
        "cutting_plane",
        "Designs for carriers who take shortest paths, by cutting off the routes that they would not take.",
        "shortest_path routing",
        Scope(CARRIERS),
        CuttingPlaneParameters,
    ),
    Algorithm(
        "ip_search",
        "Neighbourhood search by small MIPs and by ruin and recreate: good designs fast on large networks.",
        "commodities, split or single_path routing, with or without transit limits",
        Scope(FREE_COMMODITIES),
        IpSearchParameters,
    ),
    Algorithm(
        "lagrangian",
        "Lagrangian branch-and-cut: tight bounds fast, above all with many commodities.",
        "commodities, split routing, no transit limits",
        Scope(SPLIT_COMMODITIES),
        LagrangianParameters,
    ),
    Algorithm(
        "dicut",
        "Branch-and-cut with dicut inequalities, after Ortega and Wolsey.",
        "node supplies",
        Scope(ONE_FLOW),
        DicutParameters,
    ),
    Algorithm(
        "modules",
        "Branch, cut and price on whole counts of trucks, pipes or line cards.",
        "split or single_path routing, with modules, sites, products, minimums and limits",
        # Node supplies may go round in a circle to meet a minimum, which no path does.
        Scope(FREE_COMMODITIES | ONE_FLOW | PLANNING, apart=(frozenset({Feature.SUPPLIES, Feature.MIN_FLOW}),)),
        EngineParameters,
        staged="netwright.engine.staged.search",
    ),
    Algorithm(
        "mip",
        "A compact model, handed to a general MIP solver.",
        "every valid instance",
        Scope(PLAIN | PLANNING),
        MipParameters,
        staged="netwright.methods.compact.staged",
    ),
]
ALGORITHMS = {algorithm.name: algorithm for algorithm in _LISTED}


def fitting(instance: Instance) -> list[str]:
    """The names of the algorithms that take this instance."""
    features = features_of(instance)
    return [name for name, algorithm in ALGORITHMS.items() if algorithm.takes(features)]


def check(instance: Instance, options: Options) -> Parameters:
    """The algorithm's parameters, once the options are known to suit the instance."""
    algorithm = ALGORITHMS.get(options.algorithm)
    if algorithm is None:
        hint = did_you_mean(options.algorithm, ALGORITHMS) or f"; the algorithms are {', '.join(ALGORITHMS)}"
        raise InputError(Fault(f"unknown algorithm {quoted(options.algorithm)}{hint}", "algorithm"))
    features = features_of(instance)
    if refused := algorithm.refusal(features):
        others = ", ".join(fitting(instance)) or "none"
        raise Unsupported(f"{algorithm.name} does not take {refused}. The algorithms that do: {others}.")
    try:
        parameters = algorithm.parameters.model_validate(options.parameters)
    except InputError as error:
        paths = (".".join(filter(None, ("parameters", fault.path))) for fault in error.errors)
        raise InputError(replace(fault, path=path) for fault, path in zip(error.errors, paths, strict=True)) from None
    if isinstance(parameters, MipParameters):
        parameters.model_for(features)
    if options.design is not None:
        from netwright.presolve.given_design import GivenDesign  # it needs NumPy, which is slow to import

        GivenDesign(instance, options.design)
    return parameters
