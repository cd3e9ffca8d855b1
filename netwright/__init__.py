"""Fixed-charge network design: which links to open, how to route, and a proven bound.

Names are imported on first use, so that a program pays only for what it calls.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netwright.client import Client as Client
    from netwright.client import ServiceError as ServiceError
    from netwright.errors import Fault as Fault
    from netwright.errors import InputError as InputError
    from netwright.errors import Unsupported as Unsupported
    from netwright.formats import Account as Account
    from netwright.formats import Mapping as Mapping
    from netwright.formats import inspect as inspect
    from netwright.formats import read as read
    from netwright.formats import write as write
    from netwright.formats import write_solution as write_solution
    from netwright.formats.frames import from_pandas as from_pandas
    from netwright.formats.graphs import from_networkx as from_networkx
    from netwright.formats.graphs import to_networkx as to_networkx
    from netwright.model.instance import Arc as Arc
    from netwright.model.instance import Commodity as Commodity
    from netwright.model.instance import Instance as Instance
    from netwright.model.instance import Limit as Limit
    from netwright.model.instance import Measure as Measure
    from netwright.model.instance import Module as Module
    from netwright.model.instance import Node as Node
    from netwright.model.instance import Size as Size
    from netwright.model.instance import Source as Source
    from netwright.model.instance import Term as Term
    from netwright.model.plans import Case as Case
    from netwright.model.plans import Period as Period
    from netwright.model.progress import Progress as Progress
    from netwright.model.solution import Solution as Solution
    from netwright.report.reports import write_report as write_report
    from netwright.results.comparison import compare as compare
    from netwright.solver import solve as solve
    from netwright.studies.alternatives import alternatives as alternatives
    from netwright.studies.local import sweep as sweep
    from netwright.studies.margins import marginal_values as marginal_values
    from netwright.studies.safety import price_of_safety as price_of_safety
    from netwright.studies.scenarios import Scenario as Scenario
    from netwright.verify import verify as verify

__version__ = "0.1.0"

_HOMES = {
    "Account": "formats",
    "Arc": "model.instance",
    "Case": "model.plans",
    "Client": "client",
    "Commodity": "model.instance",
    "Fault": "errors",
    "InputError": "errors",
    "Instance": "model.instance",
    "Limit": "model.instance",
    "Mapping": "formats",
    "Measure": "model.instance",
    "Module": "model.instance",
    "Node": "model.instance",
    "Period": "model.plans",
    "Progress": "model.progress",
    "Scenario": "studies.scenarios",
    "ServiceError": "client",
    "Size": "model.instance",
    "Solution": "model.solution",
    "Source": "model.instance",
    "Term": "model.instance",
    "Unsupported": "errors",
    "alternatives": "studies.alternatives",
    "compare": "results.comparison",
    "from_networkx": "formats.graphs",
    "from_pandas": "formats.frames",
    "inspect": "formats",
    "marginal_values": "studies.margins",
    "price_of_safety": "studies.safety",
    "read": "formats",
    "solve": "solver",
    "sweep": "studies.local",
    "to_networkx": "formats.graphs",
    "verify": "verify",
    "write": "formats",
    "write_report": "report.reports",
    "write_solution": "formats",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module netwright.verify binds it here, which would hide the function of that name.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
