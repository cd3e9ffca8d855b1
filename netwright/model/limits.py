"""Caps on the size of an input, for callers that read files from others."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from netwright.errors import Fault, TooLarge

if TYPE_CHECKING:
    from netwright.model.instance import Instance


@dataclass(frozen=True)
class Limits:
    """The most that a reader accepts. Past any of these it raises TooLarge."""

    unpacked_bytes: int = 2 << 30
    json_depth: int = 64
    nodes: int = 5_000_000
    arcs: int = 10_000_000
    commodities: int = 5_000_000

    def check_count(self, table: str, count: int, file: str | None = None) -> None:
        """`table` is "nodes", "arcs" or "commodities"."""
        limit = getattr(self, table)
        if count > limit:
            raise TooLarge(Fault(f"has more than the limit of {limit:,} {table}", path=table, file=file))

    def check(self, instance: Instance) -> None:
        for table in ("nodes", "arcs", "commodities"):
            self.check_count(table, len(getattr(instance, table)))
