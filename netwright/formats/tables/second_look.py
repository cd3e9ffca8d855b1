"""Fields that depend on the other tables: a holding cost means nothing without periods, nor a year without repeats."""

from collections import defaultdict

from netwright.formats.tables import Column, Table
from netwright.formats.tables.doubtful_rows import repeats_in
from netwright.formats.tables.fields import ask_of_rivals
from netwright.formats.tables.rules import SECOND_LOOK
from netwright.formats.tables.values import band_ends
from netwright.formats.tables.vocabulary import CASES, COMMODITIES, KEYS, PERIODS, PLACES, ROLES, SIZES
from netwright.formats.words.cell_words import EVERY_PRODUCT, STATUSES
from netwright.formats.words.moments import moment
from netwright.formats.words.patterns import first, holding
from netwright.formats.words.spelling import folded

_ENDS = frozenset(KEYS) - {"size", "band_from", "band_to", "period", "case"}
_BAND = "could be a break in the size of one shipment, or in all that a lane carries in a period"
_DOUBTS = {
    "ignore": "stands beside a weight, and nothing is limited by both",
    "band_from": _BAND,
    "band_to": _BAND,
    "opening_cost": "could be paid once, or in each period in which it is open",
    "opening_stock": "could be there at the start, or come afresh in each period",
    "storage_capacity": "could be the most that is in stock, or the most that passes in a period",
}
_NAMES = {"id", "alias"}


def look_again(tables: list[Table]) -> None:
    # Demand comes first, since it says whether there are periods. A field that is found may settle an earlier column.
    planned = sorted((table for table in tables if not table.is_own), key=lambda table: "demand" not in table.fields)
    for table in planned:
        for column in table.columns * 2:
            if not (column.chosen or column.reason or column.is_cells):
                _settle(table, column, _facts(table, column, tables))
        band = table.column("band_from")
        if band and "band_to" not in table.fields and not band.chosen and any(map(band_ends, band.sample)):
            band.fields = ["band_from", "band_to"]
    headers = (column.header for table in planned for column in table.columns if "case" in column.tags)
    has_cases = any(table.role is CASES or "probability" in table.fields for table in tables)
    is_known = {"period": has_periods(tables), "case": has_cases or any("%" in header for header in headers)}
    # With no periods, columns for two years are two versions. So are a low and a high one with no probabilities.
    versions = defaultdict(list)
    for table in planned:
        is_timed = "period" in table.fields or any("period" in column.tags for column in table.columns)
        is_dated = moment(table.title_text).parts and table.title.fits("!history") and table.role is not PERIODS
        if is_known["period"] and is_dated and not is_timed:
            message = "its title names a time, and nothing says in which periods it holds"
            table.whole.ask_rows(message, "dated", read="It holds in every period")
        for column in table.columns:
            if column.fields and not column.chosen and not all(is_known.get(axis, True) for axis in column.tags):
                versions[table, column.fields[0], column.label].append(column)
    for (table, name, _), columns in versions.items():
        ask_of_rivals(table, name, columns)


def has_periods(tables: list[Table]) -> bool:
    return any(
        (table.role is PERIODS and table.rows)
        or "horizon" in table.fields
        or ("period" in table.fields and not table.is_own)
        or any("period" in each.tags and (each.chosen or "demand" in each.fields) for each in table.columns)
        for table in tables
    )


def _facts(table: Table, column: Column, tables: list[Table]) -> set[str]:
    facts = {*column.facts, f"@is:{next(iter(column.fields), 'free')}", f"@role:{table.role and table.role.name}"}
    for other in tables:
        kinds = ("any", "peer", "has")[: 1 + (other.role is table.role) + (other is table)]
        facts.update(f"@{kind}:{name}" for name in other.fields for kind in kinds)
    statuses = (STATUSES.get(folded(name)) for other in tables for name in other.names("status"))
    measure = column.heading.unit.measure
    is_order = table.role is COMMODITIES and ("id" in table.fields or table.title.has("order"))
    found: dict[str, object] = {
        "@periods": has_periods(tables),
        "@known-today": "existing" in statuses or facts & {"@any:existing", "@any:served_by", "@any:closing_cost"},
        "@spelt": column.header in column.fields and table.grid.title in ROLES and column.header != "opening_cost",
        "@past": is_order or table.title.has("history"),
        "@size-table": any(other.role is SIZES and not other.is_own for other in tables),
        "@of-case": "case" in column.tags,
        "@light": measure and measure.dimension == "mass" and measure.size < 100,
    }
    # These two take a pass over the rows, which few columns need.
    if column.fields in ([], ["kind"]) or table.fields & {"min_flow", "band_from", "band_to"}:
        keys = [each for each in table.columns if _ENDS.intersection(each.fields)]
        found["@repeats"] = repeats_in(table, keys)
        found["@cases"] = "case" in table.known.listed and column.names - EVERY_PRODUCT <= table.known.listed["case"]
    return facts | holding(found)


def _settle(table: Table, column: Column, facts: set[str]) -> None:
    assert table.role
    verdict = first(SECOND_LOOK, facts) or "keep"
    if "," in verdict:
        choices = verdict.split(",")
        table.ask_field(_DOUBTS[choices[0]], column, choices)
    elif verdict == "free":
        column.fields = []
    elif verdict in table.role.fields and column.sample:
        column.fields = [verdict]


def settle_history(tables: list[Table]) -> None:
    """Past shipments say who serves whom today, and not where goods must start. Another table's demand comes first."""
    sited = (table for table in tables if table.role in PLACES and table.role.tier not in (None, "customer"))
    sites = frozenset().union(
        *(column.names for table in sited for column in table.columns if _NAMES & {*column.fields})
    )
    for table in tables:
        origin = table.column("origin")
        is_past = table.title.fits("history|existing") or table.title.fits("@today !demand|order")
        if origin and is_past and not origin.chosen and origin.names <= sites and table.names("destination") - sites:
            origin.fields = ["served_by"]
    past = [table for table in tables if table.role is COMMODITIES and "served_by" in table.fields]
    past = [table for table in past if table.title.fits("!demand")]
    if any("demand" in table.fields for table in tables if table not in past):
        for column in (column for table in past for column in table.columns if column.fields == ["demand"]):
            column.fields = ["shipped"]
