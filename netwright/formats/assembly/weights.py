"""What each period and case counts for: growth, discounts and probabilities."""

import math

from netwright.errors import quoted
from netwright.formats.assembly.records import Entry
from netwright.formats.assembly.settings import Setting, Settings
from netwright.formats.numerals import tidy
from netwright.formats.tables import Table
from netwright.formats.tables.vocabulary import CASES
from netwright.formats.words.units import MEASURES, Measure

# Three probabilities of 0.33 are meant to add up.
_ROUNDING = 0.011


def _scale(change: Entry, field: str, factor: float) -> None:
    change[field] = tidy(change.get(field, 1) * factor)


def _factor_for_each(periods: list[Entry], rate: Setting, step: Measure | None) -> float:
    """What a rate, which is for a year unless it says, comes to from one period to the next."""
    per = rate.column.unit.per_of("time") or MEASURES["year"]
    if not (periods and step):
        rate.ask("is a rate over time, and there are no periods of a known length that lack it", can_leave_out=True)
    return (1 + rate.value) ** (step.size / per.size) if step and rate.value > -1 else 1


def grow(periods: list[Entry], settings: Settings, step: Measure | None) -> None:
    for rate in settings.all("growth"):
        factor = _factor_for_each(periods, rate, step)
        for at, period in enumerate(periods):
            start = periods_of_growth_before(rate.table)
            _scale(period, "demand_factor", factor ** (at + start))


def periods_of_growth_before(table: Table) -> int:
    labels = {"read": "It is the first period's", "skip": "It is that of the period before the first"}
    message = "the demand that grows could be the first period's, or today's"
    return int(table.ask_rows(message, "start", **labels) == "skip")


def check_factors(changes: list[Entry], has_own_demand: bool) -> None:
    """Of the periods, or of the cases. `has_own_demand` says that another table gives each its demand."""
    table = changes[0].table if changes else None
    if not table or table.is_own:
        return
    factors = [change["demand_factor"] for change in changes if "demand_factor" in change]
    if has_own_demand and any(each.get("demand_factor", 1) != 1 or each.get("growth") for each in changes):
        message = "it scales the demand, and another table gives a demand for each of its rows"
        labels = {"skip": "That demand is scaled already", "read": "Scale that demand too"}
        if table.ask_rows(message, "scaled", **labels) != "read":
            for change in changes:
                change.pop("growth", None)
                change.pop("demand_factor", None)
    elif factors and (min(factors) > 10 or max(factors) < 0.5):
        is_large = factors[0] > 10
        labels = {"skip": "They are in per cent" if is_large else "They are increases", "read": "They multiply it"}
        message = f"factors such as {max(factors):g} would leave no demand near the one that is given"
        if table.ask_rows(message, "factors", **labels) == "skip":
            for change in changes:
                if "demand_factor" in change:
                    factor = change["demand_factor"]
                    change["demand_factor"] = tidy(factor / 100 if is_large else 1 + factor)


def take_growth(periods: list[Entry], cases: list[Entry]) -> None:
    """A column of growth, in a table of periods or of cases."""
    factor = 1.0
    if any("growth" in period for period in periods):
        for period in periods:
            base = period.table.ask_rows(
                "growth could be measured in two ways",
                "growth",
                read="It is on the period before",
                skip="It is on the demand as it is given",
            )
            factor = (factor if base == "read" else 1) * (1 + period.pop("growth", 0))
            _scale(period, "demand_factor", factor)
    for case in cases:
        if "growth" in case:
            _scale(case, "demand_factor", 1 + case.pop("growth"))


def discount(periods: list[Entry], settings: Settings, step: Measure | None) -> list[float]:
    """Weighs the periods by their discounts, and gives those. From a rate, the first period's is 1."""
    discounts = [period.pop("discount", 1) for period in periods if "discount" in period.table.fields]
    if not discounts:
        for rate in settings.all("discount_rate"):
            factor = _factor_for_each(periods, rate, step)
            discounts = [factor**-at for at in range(len(periods))]
    for period, factor in zip(periods, discounts, strict=False):
        _scale(period, "weight", factor)
    return discounts


def settle_probabilities(cases: list[Entry]) -> None:
    """They may be in per cent. Cases that have none at all were asked about, and are equally likely."""
    if not cases or cases[0].table.is_own:
        return
    table = cases[0].table
    lacking = [case for case in cases if "probability" not in case]
    if len(lacking) < len(cases):
        for case in lacking:
            case.fail(f"the scenario {quoted(case['id'])} has no probability", "case", "probability")
    elif table.role is CASES:
        table.ask_rows("its scenarios have no probabilities", "likely", read="They are equally likely")
    chances = [case.get("probability", 1 / len(cases)) for case in cases]
    total = math.fsum(chances)
    is_whole = min(abs(total - 1), abs(total / 100 - 1)) < _ROUNDING
    column = table.column("probability")
    # Where one is missing, that is the fault, and not their sum.
    is_whole |= bool(lacking or (column and column.heading.has("weight") and total > 1.5))
    for case, chance in zip(cases, chances, strict=True):
        case["probability"] = tidy(chance / total) if is_whole else chance
