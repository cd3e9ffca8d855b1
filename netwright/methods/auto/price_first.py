"""Branch and price for as long as it is about to finish, and then IP search from its design and bound."""

from netwright.engine.paths.parameters import BranchAndPriceParameters
from netwright.engine.paths.search import branch_and_price
from netwright.methods.catalog import ALGORITHMS
from netwright.methods.ip_search.parameters import IpSearchParameters
from netwright.search.context import Context
from netwright.search.scheduler import is_within
from netwright.search.work import SECOND


class Settings:
    """Each thread's work on the tree, root included."""

    trial = 0.5 * SECOND  # whatever the gap
    long_trial = 5 * SECOND  # while the gap is narrow
    narrow_gap = 0.025


def run(context: Context, parameters: IpSearchParameters) -> None:
    def is_promising(work: float) -> bool:
        return work <= (Settings.long_trial if is_within(context, Settings.narrow_gap) else Settings.trial)

    branch_and_price(context, BranchAndPriceParameters(**parameters.chosen_engine()), is_promising)
    if not context.should_stop():
        ALGORITHMS["ip_search"].load()(context, parameters)
