"""What the tables understood so far say of the names in the others."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

# The share of a column's names that must be known, for the column to refer to them.
MOSTLY = 0.6


@dataclass
class Known:
    """The names that the tables understood so far give to places and to products, as `key_of` spells them."""

    by_table: dict[Any, tuple[frozenset[str], str | None]] = field(default_factory=dict)
    products: dict[str, str] = field(default_factory=dict)
    # The names that tables of periods and of cases list.
    listed: dict[str, frozenset[str]] = field(default_factory=dict)

    def has(self, names: Iterable[str], table: object, share: float = MOSTLY) -> bool:
        """Whether other tables have that share of these names."""
        left = names = frozenset(names)
        for other, (known, _) in self.by_table.items():
            left = left if other is table else left - known
        return len(names) - len(left) >= share * len(names) > 0

    def tier(self, names: frozenset[str], table: object) -> str | None:
        """The one tier that holds nearly all these names. Of several, such as tiers numbered from 1, the smallest."""
        sizes = {
            tier: len(known | names)
            for other, (known, tier) in self.by_table.items()
            if tier and other is not table and len(names & known) >= 0.9 * len(names) > 0
        }
        best = [tier for tier, size in sizes.items() if size == min(sizes.values())]
        return best[0] if len(best) == 1 else None
