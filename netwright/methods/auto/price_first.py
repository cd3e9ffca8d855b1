"""Branch and price for as long as it is about to finish, and then IP search from its design and bound."""

from functools import partial

from netwright.engine.parameters import EngineParameters
from netwright.engine.search import Engine, on_arcs_alone
from netwright.methods.catalog import ALGORITHMS
from netwright.methods.ip_search.parameters import IpSearchParameters
from netwright.search.context import Context
from netwright.search.scheduler import is_within
from netwright.search.threads import run_in_threads
from netwright.search.work import SECOND


class Settings:
    """Each thread's work on the tree, root included."""

    trial = 0.5 * SECOND  # whatever the gap
    long_trial = 5 * SECOND  # while the gap is narrow
    narrow_gap = 0.025


def run(context: Context, parameters: IpSearchParameters) -> None:
    engine = Engine(on_arcs_alone(context), EngineParameters(**parameters.chosen_engine()))

    def try_engine(thread: int) -> None:
        work = engine.work(thread, Settings.trial)
        while work < Settings.long_trial and is_within(context, Settings.narrow_gap) and not engine.is_finished:
            work += engine.turn(thread)

    run_in_threads(context, [partial(try_engine, thread) for thread in range(context.threads)])
    if not context.should_stop():
        ALGORITHMS["ip_search"].load()(context, parameters)
