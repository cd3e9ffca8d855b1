"""Costs whose header does not say what they are for. The other tables may leave only one reading; else it is asked."""

from netwright.formats.questions import answer
from netwright.formats.tables import Column, Table
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.rules import BARE_COST, BY_DISTANCE, FREIGHT, VAGUE
from netwright.formats.tables.vocabulary import (
    ARCS,
    COMMODITY_COSTS,
    MODULES,
    MONEY,
    PLACES,
    PRODUCT_COSTS,
    SUPPLYING,
    VEHICLES,
)
from netwright.formats.words.patterns import first, holding

# What a vague cost is, from the fields of its table and of `any` table. `rivalled` is beside another vague cost.
_SETTLED = f"""
unit_cost: place {BARE_COST} product !rivalled|unit_cost|supply_cost
ask: place|rivalled|unit_cost|module_cost
module_cost: {BY_DISTANCE} module_capacity
ask: any:module_capacity|{BY_DISTANCE}
unit_cost: {FREIGHT}|fixed_cost|labelled
unit_cost: any:supply|any:amount|site:capacity !any:fixed_cost|any:opening_cost|site:{BARE_COST}
    !any:origin|elsewhere|any:open_count|any:max_open
"""


def settle_costs(tables: list[Table]) -> None:
    """Only where nothing is to be opened can a lane's bare "Cost" be for each unit and nothing else."""
    shared = {f"any:{name}" for table in tables for name in table.fields}
    shared |= {f"site:{name}" for table in tables if table.role in PLACES for name in table.fields}
    priced = [table for table in tables if table.role is ARCS and table.fields & {*MONEY, FREIGHT}]
    for table in tables:
        vague = [column for column in table.columns if set(column.fields) & set(VAGUE)]
        fields = table.fields
        for column in vague:
            found = {
                "place": table.role in PLACES,
                "labelled": column.label,
                "rivalled": sum(other.slot == column.slot for other in vague) > 1,
                "elsewhere": any(other.names("to") & table.names("to") for other in priced if other is not table),
            }
            facts = shared | fields | holding(found)
            name = first(_SETTLED, facts)
            column.fields = []
            if name in MONEY:
                column.fields = [str(name)]
            else:
                _ask(table, column)


def _ask(table: Table, column: Column) -> None:
    if table.role in PLACES:
        each = "supply_cost" if table.role in SUPPLYING else "unit_cost"
        table.ask_field("could be a fixed cost, or a cost for each unit", column, ["fixed_cost", each])
    else:
        fields = ["unit_cost", "fixed_cost", "module_cost", "serving_cost", *["length"] * column.is_cells]
        message = "nothing says whether these numbers are a cost for each unit, for each truck, or for the whole lane"
        table.ask_field(message, column, sorted(fields, key=table.fields.__contains__))


def check_some_cost(tables: list[Table]) -> None:
    """Lanes with only a distance would be free, and give an answer that looks right and means nothing."""
    priced = (ARCS, VEHICLES, MODULES, PRODUCT_COSTS, COMMODITY_COSTS)
    if any(
        t.fields & {"lane_cost", "module_cost"} or (t.role in priced and t.rows and t.fields & MONEY) for t in tables
    ):
        return
    for table in tables:
        column = table.column("length", "transit_time")
        if not column or not table.rows:
            continue
        if "length" in column.fields and (column.is_cells or not column.chosen):
            ask_of_rate("the lanes have a distance, but no cost", table, table.notes)
        elif not column.chosen:
            table.ask_field("the lanes have a time, but no cost", column, ["unit_cost", "transit_time"])


def ask_of_rate(message: str, table: Table | None, notes: Notes) -> None:
    column = table and table.column("length")
    measure = column and column.heading.unit.measure
    key = f"cost per unit per {measure.name if measure else 'distance' if column else 'km'}"
    answers = [
        answer(f"Give the {key}", "settings", key, "0.1", True),
        answer("Minimise distance", "settings", key, "1"),
    ]
    (table or notes).ask(message, answers)
