"""Choose the method that suits the problem's structure, after dropping what cannot bind.

The methods combine within themselves: each starts from a quick design, and `lagrangian` and `ip_search` share their
threads among several bounds and heuristics by how fast each closes the gap. On small single paths, two are paired.
"""

import logging
import os
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from traceback import walk_tb
from types import ModuleType

from numba.core.errors import NumbaError

from netwright.core.staged import Staged
from netwright.methods.auto.parameters import AutoParameters
from netwright.methods.auto.stand_in import with_stand_in
from netwright.methods.auto.structure import SIMPLIFICATIONS, choose, tiered_form
from netwright.methods.catalog import ALGORITHMS
from netwright.model.features import Feature
from netwright.model.progress import is_proved, relative_gap
from netwright.presolve.one_flow import as_supplies
from netwright.search.context import AnyContext, Context, StagedContext
from netwright.search.transformed import through

# Set by the tests, and so inherited by their processes: a method that fails, or gives up, is then an error.
STRICT = "NETWRIGHT_STRICT"
# A smaller model mostly takes `mip` a moment, and spares a new user the wait for the engine to compile.
_FEW_STAGED_COLUMNS = 4000
# Not so where a measure may count trucks. HiGHS then keeps its thread for seconds, with a design of ten times the cost.
_FEW_COLUMNS_WITH_TRUCKS = 500


def run(context: AnyContext, parameters: AutoParameters) -> None:
    _surviving(context, _run_staged if isinstance(context.problem, Staged) else _run_helped, parameters)
    is_settled = context.incumbent and is_proved(relative_gap(context.objective, context.lower_bound), context.gap)
    if not is_settled and not context.should_stop() and context.statistics.get("chosen") != "mip":
        # The method failed, or floating point kept it from a proof. `mip` judges doubtful designs exactly.
        if os.environ.get(STRICT) and not context.problem.is_widely_spread:
            raise AssertionError(f"{context.statistics.get('chosen')} ended without a proof")
        context.statistics["finished_by"] = "mip"
        with suppress(MemoryError):
            _surviving(context, _run_mip, parameters)


def _surviving(
    context: AnyContext, method: Callable[[AnyContext, AutoParameters], None], parameters: AutoParameters
) -> None:
    """Every design was checked as it came, and every bound raised before the failure, so both are kept."""
    own = context.child(threads=context.threads)  # a failing thread aborts this one only
    own.rng = context.rng
    try:
        method(own, parameters)
    except MemoryError:
        raise
    except Exception as error:
        context.on_tick()  # an error in the caller's own callback is raised again here
        if os.environ.get(STRICT) or _is_in_a_dependency(error):
            raise
        name = context.statistics.get("finished_by") or context.statistics.get("chosen", "auto")
        logging.getLogger(__name__).info("The method %s failed", name, exc_info=True)
        context.warnings.append(
            f"The method {name} failed ({type(error).__name__}: {error}). "
            "The design is the best that was verified, and the bound the last that was proved."
        )
    finally:
        own.abort()


def _is_in_a_dependency(error: Exception) -> bool:
    """Whether a library is missing, cannot be loaded, lacks a name, or cannot compile. No other method mends that."""
    while_importing = any(frame.f_code.co_name == "<module>" for frame, _ in walk_tb(error.__traceback__))
    lacks_a_name = isinstance(error, AttributeError) and isinstance(error.obj, ModuleType)
    return while_importing or lacks_a_name or isinstance(error, ImportError | NumbaError)


def _run_helped(context: Context, parameters: AutoParameters) -> None:
    with_stand_in(context, lambda own: _surviving(own, _run_chosen, parameters), parameters.chosen_engine())


def _run_chosen(context: Context, parameters: AutoParameters) -> None:
    reasons = []
    for reason, simplify in SIMPLIFICATIONS.items():
        if step := simplify(context.problem):
            context = through(context, step)
            reasons.append(reason)

    def note(name: str, reason: str) -> None:
        context.statistics |= {"chosen": name, "choice": f"Chose {name}: {'; '.join([*reasons, reason])}."}

    form = tiered_form(context.problem)
    name, reason, pairing = choose(context.problem, form)
    note(name, reason)
    if name in ("sites", "modules"):
        from netwright.methods.auto.planning import race

        leader = race(context, form)
        if leader != name:
            note(name, f"{reason}; then {leader} got most of the work, as its bound promised most")
        return
    if name == "dicut" and not context.problem.has_supplies:
        context = through(context, as_supplies(context.problem))
    method = import_module(f"netwright.methods.auto.{pairing}").run if pairing else ALGORITHMS[name].load()
    method(context, ALGORITHMS[name].parameters(**parameters.chosen_engine()))


def _run_staged(context: StagedContext, parameters: AutoParameters) -> None:
    from netwright.engine.staged.search import search  # most solves do without it

    problem = context.problem
    has_trucks = problem.is_on_arcs and {Feature.MODULES, Feature.MEASURES} <= problem.features
    few = _FEW_COLUMNS_WITH_TRUCKS if has_trucks else _FEW_STAGED_COLUMNS
    is_small = problem.block_count * len(problem.blocks.is_whole) <= few
    reason = "the design is decided first, and each plan is routed on it"
    reason += "; the model is small, so mip tries first" * is_small
    context.statistics |= {"chosen": "modules", "choice": f"Chose modules: {reason}."}
    search(context, is_mip_first=is_small)


def _run_mip(context: AnyContext, parameters: AutoParameters) -> None:
    mip = ALGORITHMS["mip"]
    mip.load_for(context.problem.features)(context, mip.parameters(**parameters.chosen_engine()))
