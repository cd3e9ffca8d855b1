"""The errors that a user can mend, each naming its place and cause."""

import difflib
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any

MAX_FAULTS = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `path` is a field such as `arcs[3].capacity`; `row` counts from 1."""

    message: str
    path: str | None = None
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        # Spreadsheets count rows and name columns; editors count lines and number columns.
        in_table = self.sheet or (self.column and not self.column.isdigit()) or str(self.file).endswith(".csv")
        place = [
            self.file,
            self.sheet and f"sheet {self.sheet}",
            self.row and f"{'row' if in_table else 'line'} {self.row}",
            self.column and f"column {self.column}",
            None if self.row else self.path,
        ]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


class InputError(ValueError):
    """Bad input. `errors` lists the faults, at most `MAX_FAULTS` of them; `truncated` says that there are more."""

    def __init__(self, errors: str | Fault | Iterable[Fault], truncated: bool = False) -> None:
        if isinstance(errors, str):
            errors = Fault(errors)
        faults = [errors] if isinstance(errors, Fault) else list(islice(errors, MAX_FAULTS + 1))
        self.errors = faults[:MAX_FAULTS]
        self.truncated = truncated or len(faults) > MAX_FAULTS
        super().__init__(self.errors, self.truncated)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.errors]
        if self.truncated:
            lines.append(f"There are more errors; these are the first {len(self.errors)}.")
        return "\n".join(lines)


class TooLarge(InputError):
    """The input is past one of the configured limits."""


class Unsupported(Exception):
    """The chosen algorithm or variant does not fit the instance."""


def quoted(value: object) -> str:
    """A user's value as it appears in a message: on one line, and short."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def listed(names: Iterable[object], most: int = 5) -> str:
    """The first few, each quoted, and a count of the others."""
    shown = list(map(quoted, names))
    if shown[most:]:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if shown[1:] else "".join(shown)


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name most like `name`, if any is close."""
    wanted = name.casefold()[:80]
    by_folded = {candidate.casefold()[:80]: candidate for candidate in known}
    candidates = list(by_folded)
    if len(candidates) > 2000:
        # One slip leaves the start or the end of a name intact, and difflib is too slow for a whole large network.
        candidates = [c for c in candidates if c[:3] == wanted[:3] or c[-3:] == wanted[-3:]][:2000]
    matches = [wanted] if wanted in by_folded else difflib.get_close_matches(wanted, candidates, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The end of a message that suggests the nearest known name, or nothing."""
    match = nearest(name, known)
    return f"; did you mean {quoted(match)}?" if match else ""
