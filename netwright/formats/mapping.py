"""The user's word on how files are to be read. It can be saved, and used again."""

import json
import re
from typing import Any, Literal

from pydantic import ConfigDict, Field, field_validator

from netwright.model.validation import Document

MOST_MAPPING_BYTES = 1 << 20

Option = Literal[
    "tables", "columns", "units", "values", "rows", "only", "settings", "defaults",
    "decimal", "encoding", "hidden_rows", "leave_out_rest",
]  # fmt: skip
Scalar = str | bool | int | float | None


class Mapping(Document):
    """Overrides the reader's own choices. A header may be written `table.header`, to mean that table's only."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    tables: dict[str, str] = Field({}, description="A table's role, by its name; `ignore` leaves it out.")
    columns: dict[str, str | None] = Field(
        {}, description="A header's field: several with commas, `field:product` for one product, or `ignore`."
    )
    units: dict[str, str] = Field({}, description="A header's unit, or what a unit equals, as in `pallet`: `500 kg`.")
    values: dict[str, Scalar] = Field({}, description="What to read in place of a cell's text, or of `header.text`.")
    rows: dict[str, Literal["read", "skip"]] = Field(
        {}, description="What to do with a table's doubtful rows, by their kind, as in `Lanes.repeated`."
    )
    only: dict[str, Scalar] = Field({}, description="Read only the rows that have this value under this header.")
    settings: dict[str, Scalar] = Field({}, description="Rows for the table of settings, as in `cost per km`: 0.4.")
    defaults: dict[str, Scalar] = Field({}, description="A field's value where its cell or column is missing.")
    decimal: Literal["point", "comma"] | None = Field(None, description="Settles numbers such as 1,234.")
    encoding: str | None = Field(None, description="Of text files, such as `cp1251`; by default it is detected.")
    hidden_rows: Literal["read", "skip"] | None = Field(None, description="What to do with a sheet's hidden rows.")
    leave_out_rest: bool = Field(False, description="Leave out every column, table and setting that is not understood.")

    @field_validator("encoding")
    @classmethod
    def _is_text_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError("is no known encoding; some are utf-8, cp1252, cp1251, gbk and shift_jis") from None
        return name or None

    @property
    def mark(self) -> str | None:
        return {None: None, "point": ".", "comma": ","}[self.decimal]

    def covers(self, saved: dict[str, Any]) -> bool:
        """Whether it has an entry, perhaps with another value, for each that a saved mapping has."""
        own = self.model_dump()
        return all(
            part.keys() <= own[name].keys() if type(part) is type(own[name]) is dict else own[name] or not part
            for name, part in saved.items()
        )

    def renamed(self, old: str, new: str) -> "Mapping":
        """A copy for files in which a table has another name."""
        pattern = re.compile(rf"(?i)^{re.escape(old)}(?=\.)")
        data = self.model_dump()
        data["tables"][new] = data["tables"].pop(old)
        for part in ("columns", "units", "values", "rows", "only"):
            data[part] = {pattern.sub(lambda _: new, key): value for key, value in data[part].items()}
        return Mapping.model_validate(data)

    def overridden(self, /, **options: Any) -> "Mapping":
        """A copy in which these options, where they are given, come first."""
        data = self.model_dump()
        for name, given in options.items():
            if hasattr(given, "items") and isinstance(data.get(name), dict):
                # The later of two entries for one column wins, so an entry that is given again moves to the end.
                kept = {key: value for key, value in data[name].items() if key not in given}
                data[name] = kept | {str(key): _scalar(value) for key, value in given.items()}
            elif given is not None:
                data[name] = given
        return Mapping.model_validate(data)


def is_mapping(content: bytes) -> bool:
    """Whether a file is a saved mapping, which may lie among the tables that it is for."""
    try:
        data = json.loads(content) if len(content) < MOST_MAPPING_BYTES else None
    except (ValueError, RecursionError):
        return False
    return isinstance(data, dict) and bool(data) and data.keys() <= Mapping.model_fields.keys()


def _scalar(value: Any) -> Any:
    return value if value is None or isinstance(value, str | bool) else str(value)
