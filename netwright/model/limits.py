"""Caps on the size of an input, for callers that read files from others."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from netwright.errors import Fault, TooLarge
from netwright.model.plan_rules import MOST_PLAN_SIZE, too_large

if TYPE_CHECKING:
    from netwright.model.instance import Instance

_TABLES = ("nodes", "arcs", "commodities")


@dataclass(frozen=True)
class Limits:
    """The most that a reader accepts. Past any of these it raises TooLarge."""

    unpacked_bytes: int = 2 << 30
    json_depth: int = 64
    nodes: int = 5_000_000
    arcs: int = 10_000_000
    commodities: int = 5_000_000
    plan_size: int = MOST_PLAN_SIZE

    def check_count(self, table: str, count: int, file: str | None = None) -> None:
        """`table` is "nodes", "arcs" or "commodities"."""
        limit = getattr(self, table)
        if count > limit:
            raise TooLarge(Fault(f"has more than the limit of {limit:,} {table}", path=table, file=file))

    def check_rows(self, data: object, file: str | None = None) -> None:
        """Refuse too many rows in an instance's JSON, before a model is built for each."""
        for table in _TABLES:
            if isinstance(data, dict) and isinstance(data.get(table), list):
                self.check_count(table, len(data[table]), file)

    def check(self, instance: Instance) -> None:
        for table in _TABLES:
            self.check_count(table, len(getattr(instance, table)))
        for location, message in too_large(instance, self.plan_size):
            raise TooLarge(Fault(message, path=str(location[0])))
