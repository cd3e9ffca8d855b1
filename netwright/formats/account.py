"""The account of a reading: what each table and column was taken for, and how to say otherwise."""

from pydantic import BaseModel, Field

from netwright.errors import Fault
from netwright.formats.mapping import Mapping
from netwright.formats.questions import Question


class ColumnAccount(BaseModel):
    header: str
    key: str = Field(description="Its name in the mapping's `columns` and `units`.")
    field: str | None = Field(description="As the mapping spells it; null if the column was left out.")
    unit: str | None = Field(None, description="As its header or its cells give it.")
    factor: float = Field(1.0, description="What its numbers were multiplied by, to agree with the other columns.")
    samples: list[str]
    chosen: bool = Field(description="Whether the mapping settled it, rather than the reader.")


class TableAccount(BaseModel):
    name: str = Field(description="Its name in the mapping's `tables`.")
    file: str | None
    sheet: str | None
    header_row: int | None = Field(description="Counted from 1; null if it has no header.")
    rows: int
    role: str | None = Field(description="Null if the table was left out.")
    chosen: bool = Field(description="Whether the mapping settled it, rather than the reader.")
    columns: list[ColumnAccount]
    fields: list[str] = Field(description="The fields that a column may be given under this role.")


class Omission(BaseModel):
    """A table, a column or a row that is not in the instance."""

    table: str
    column: str | None = None
    row: int | None = None
    reason: str


class Balance(BaseModel):
    product: str | None
    demand: float
    supply: float | None = Field(description="Null if it is unlimited, or if every demand has its own origin.")


class Totals(BaseModel):
    nodes: int
    sites: int
    arcs: int
    commodities: int
    sources: int
    limits: int
    periods: list[str] = []
    cases: list[str] = []
    measures: int = 0
    demand: float = Field(description="With periods or cases, this and the supply are those of the first.")
    supply: float | None = Field(description="Null if it is unlimited, or if every demand has its own origin.")
    products: list[Balance] = Field(description="Empty if no product is named.")


class Account(BaseModel):
    """How files were read, or how far the reading came. Formats other than tables have no `tables`."""

    name: str | None = None
    tables: list[TableAccount] = []
    left_out: list[Omission] = []
    units: dict[str, str] = Field({}, description="The instance's units of quantity, time, distance and money.")
    totals: Totals | None = Field(None, description="Null if there is no instance.")
    warnings: list[str] = []
    questions: list[Question] = []
    errors: list[Fault] = Field([], description="Everything that stopped the reading, the questions included.")
    roles: list[str] = Field([], description="The roles that a table may be given.")
    mapping: Mapping = Field(default_factory=Mapping, description="Gives this reading again; change it to correct it.")
