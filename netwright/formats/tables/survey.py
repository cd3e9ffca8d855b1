"""The proposer: from grids to tables whose roles and fields are known, or asked about. No number is read yet."""

from collections import Counter
from dataclasses import dataclass, field

from netwright.errors import did_you_mean, quoted
from netwright.formats.archives import path_of
from netwright.formats.grids import Grid
from netwright.formats.questions import answer
from netwright.formats.tables import (
    Column,
    Table,
    blocks,
    costs,
    flat,
    leftovers,
    matrices,
    rivals,
    second_look,
    turning,
)
from netwright.formats.tables.arrays import name_by_position
from netwright.formats.tables.directions import orient
from netwright.formats.tables.doubtful_rows import check_rows
from netwright.formats.tables.fields import assign_fields
from netwright.formats.tables.headers import table_of
from netwright.formats.tables.known import Known
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.roles import assign_roles
from netwright.formats.tables.stray_rows import ask_of_stray_rows, drop_stray_rows
from netwright.formats.tables.tags import tag_tables
from netwright.formats.tables.titles import ask_of_title
from netwright.formats.tables.vocabulary import (
    ARCS,
    CASES,
    COMMODITIES,
    CUSTOMERS,
    GIVEN_SETTINGS,
    IGNORE,
    LANE_ROLES,
    MONEY,
    NODES,
    PERIODS,
    PLACES,
    SETTINGS,
    SITES,
    own_role,
)
from netwright.formats.words.spelling import folded

# No table of fields is wider: it is a matrix, with a lane or a demand in each cell.
_WIDEST = 200


@dataclass
class Survey:
    """`found` are the tables as they stand in the files. `parts` are those to read: a matrix gives several."""

    notes: Notes
    found: list[Table] = field(default_factory=list)
    parts: list[Table] = field(default_factory=list)
    known: Known = field(default_factory=Known)
    units: dict[str, str] = field(default_factory=dict)

    @property
    def has_lanes(self) -> bool:
        return any(table.role in LANE_ROLES for table in self.found)

    def find_tables(self, grids: list[Grid]) -> None:
        """Cuts the grids into tables, and tells their roles. This uses up the grids' rows."""
        titles = Counter(grid.title.casefold() for grid in grids)
        tables = []
        for grid in grids:
            if any(len(row) > _WIDEST for row in grid.rows[:9]):
                cells = sum(len(row) - row.count("") - 1 for row in grid.rows[1:])
                self.notes.limits.check_count("arcs", cells, grid.file)
            # The model's own tables have no captions, totals or notes, whatever their names look like.
            grid.is_frame |= bool(grid.rows and own_role(grid.title, grid.rows[0]))
            own = [table for block in blocks.cut(grid) if (table := table_of(block, self.notes, self.known)).columns]
            name = grid.title
            if titles[name.casefold()] > 1:
                name = f"{path_of(grid.file or '').stem}/{name}" if grid.sheet else grid.file or name
            for number, table in enumerate(own, 1):
                table.name = f"{name}#{number}" if own[1:] else name
            tables += own
            grid.rows = []
        self.found += tables
        self.notes.choices.match_renamed({table.name: [c.name for c in table.columns] for table in self.found})
        for table in tables:
            if table.given_role() != IGNORE:
                drop_stray_rows(table)
        assign_roles(self.found)
        rivals.leave_out_stale(self.found)

    def find_fields(self, supplied: set[str], by_length: bool) -> None:
        """`supplied` fields have a default. `by_length` says that routes are chosen by their length."""
        notes = self.notes
        if given := notes.mapping.settings:
            columns = [
                each
                for name, value in given.items()
                for each in turning.settings_in(name, "" if value is None else str(value))
            ]
            grid = Grid([], "the settings option")
            self.found.append(
                Table(grid, notes, self.known, columns, [0], None, name=GIVEN_SETTINGS, role=SETTINGS, chosen=True)
            )
        self._propose()
        for table in self.found:
            if not table.role and not table.chosen:
                table.claim(ARCS)
            if not table.reason and (table.role or not table.chosen):
                leftovers.set_labels_aside(table, self.parts)
        costs.settle_costs(self.parts)
        self.parts = [table for table in self.parts if leftovers.ask_of_required(table, supplied)]
        if "demand" in supplied or self._may_have_demand():
            orient(self.parts, self.known)
        else:
            leftovers.ask_of_demand(self.found, notes)
        second_look.settle_history(self.parts)
        rivals.ask_of_rivals(self.parts)
        if "demand" in supplied:
            self._add_customers()
        self._ask_of_the_rest(bool(supplied & MONEY), by_length)
        leftovers.share_remarks(self.found + self.parts, self.notes)
        self._check_mapping_used()

    def _propose(self) -> None:
        # These come first, since they may name the periods, the cases and the products in the headers of the others.
        ranks = {PERIODS: 0, CASES: 0, COMMODITIES: 1, CUSTOMERS: 1}
        for table in sorted(self.found, key=lambda table: ranks.get(table.role or ARCS, 2)):
            if table.role and not table.role.cells:
                assign_fields(table)
            if table.role in (PERIODS, CASES):
                self.known.listed[table.role.name[:-1]] = table.names("id")
        if self.found[1:]:
            for table in self.found:
                ask_of_title(table)
        for table in self.found:
            may_be_matrix = table.role.cells if table.role else not table.chosen
            if may_be_matrix and name_by_position(table, self.found):
                table.role = table.role or matrices.role_of(table)
            if table.role and not table.reason:
                ask_of_stray_rows(table)
                is_matrix = table.role.cells
                self.parts += matrices.unfold(table) if is_matrix else [table]
        self.parts = [table for table in self.parts if table.role]
        tag_tables(self.parts, self.known)
        second_look.look_again(self.parts)
        has_demand = any(table.fields & {"demand", "amount"} for table in self.parts)
        for table in [table for table in self.parts if table.role is ARCS and not table.parent]:
            self.parts += flat.tables_within(table, has_demand)

    def _may_have_demand(self) -> bool:
        """Whether a table has it, or may turn out to have it once a question is answered."""
        return any("demand" in each.message for each in self.notes.questions) or any(
            table.role is COMMODITIES
            or table.fields & {"demand", "amount", *["supply"] * (table.role is NODES)}
            or (not table.role and not table.chosen and (table.header_row is None or table.title.has("demand")))
            for table in self.found + self.parts
        )

    def _add_customers(self) -> None:
        """With a default demand and no list of customers, they are where the lanes end, and sites where they start."""
        lanes = [table for table in self.parts if table.role is ARCS]
        if not lanes or any(table.role in (COMMODITIES, CUSTOMERS) for table in self.parts):
            return
        tails, heads = (
            dict.fromkeys(cell for t in lanes for c in t.columns if end in c.fields for cell in c.cells)
            for end in ("from", "to")
        )
        lists = {CUSTOMERS: [name for name in heads if name not in tails] or list(heads)}
        if not any(table.role in PLACES for table in self.parts):
            lists[SITES] = list(tails)
        for role, names in lists.items():
            self.parts.append(lanes[0].whole.part(role, [Column("", names, fields=["id"])], [0] * len(names)))
        is_bounded = any(table.fields & {"fixed_cost", "open_count", "max_open"} for table in self.parts)
        if SITES in lists and not is_bounded:
            wanted = answer("Say how many", "settings", "number of sites to open", "3", fill_in=True)
            lanes[0].ask("nothing says how many sites to open, or what each costs", [wanted])

    def _ask_of_the_rest(self, has_default_cost: bool, by_length: bool) -> None:
        notes = self.notes
        priced = (table for table in self.parts if table.role not in PLACES or "lane_cost" in table.fields)
        has_cost = has_default_cost or any(table.fields & MONEY for table in priced)
        for table in self.found:
            if table.role is SETTINGS:
                leftovers.check_settings(table)
            if table.role and not table.reason:
                notes.faults += table.faults
                for rows in [part for part in self.parts if part.parent is table] if table.role.cells else [table]:
                    if rows is table or not table.is_asked_about:
                        check_rows(rows)
                leftovers.ask_of_columns(table, has_cost)
            elif not table.chosen and not table.reason:
                leftovers.ask_of_table(table)
        is_cost_asked = any(each.column and not each.can_leave_out for each in notes.questions)
        if not (has_default_cost or by_length or is_cost_asked):
            costs.check_some_cost(self.parts)

    def _check_mapping_used(self) -> None:
        """An entry that fits nothing is probably a slip. Leaving out what is not there does no harm, though."""
        mapping = self.notes.mapping
        unused = self.notes.choices.unused
        headers = [column.header for table in self.found for column in table.columns]
        for key in unused("columns"):
            if folded(mapping.columns[key] or IGNORE) != IGNORE or "." not in key:
                known = [*headers, *(f"{table.name}.{column.name}" for table in self.found for column in table.columns)]
                hint = ", in a table that has that field" if key in known else did_you_mean(key, known)
                self.notes.fail(f"there is no column {quoted(key)}{hint}", path="columns")
        for key in unused("tables"):
            if folded(mapping.tables[key]) != IGNORE:
                hint = did_you_mean(key, [table.name for table in self.found])
                self.notes.fail(f"there is no table {quoted(key)}{hint}", path="tables")
        for key in filter(mapping.only.get, unused("only")):
            message = (
                f"the mapping picks rows by {quoted(key)}, and there is no such column{did_you_mean(key, headers)}"
            )
            self.notes.ask(message, [answer("Drop that filter", "only", key, "")])
