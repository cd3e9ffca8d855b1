"""Branch and price for as long as it is about to finish, and then IP search from its design and bound."""

from functools import partial

from netwright.algorithms.branch_and_price.parameters import BranchAndPriceParameters
from netwright.algorithms.branch_and_price.search import PriceSearch
from netwright.algorithms.catalog import ALGORITHMS
from netwright.algorithms.ip_search.parameters import IpSearchParameters
from netwright.heuristics.completion import offer_start
from netwright.search.context import Context
from netwright.search.threads import run_in_threads

# Each thread's work, in estimated nanoseconds: whatever the gap, and while that is narrow.
_TRIAL, _LONG_TRIAL = 5e8, 5e9
_NARROW_GAP = 0.025


def run(context: Context, parameters: IpSearchParameters) -> None:
    offer_start(context)
    if context.should_stop():
        return
    search = PriceSearch(context, BranchAndPriceParameters(**parameters.chosen_engine()))
    root_work = search.bound_root()

    def try_tree(thread: int) -> None:
        work = root_work
        while not search.is_finished and not context.should_stop():
            is_narrow = context.lower_bound >= (1 - _NARROW_GAP) * context.objective
            if work > (_LONG_TRIAL if is_narrow else _TRIAL):
                return
            work += search.turn(thread)

    run_in_threads(context, [partial(try_tree, thread) for thread in range(context.threads)])
    if not context.should_stop():
        ALGORITHMS["ip_search"].load()(context, parameters)
