"""Names and figures, as an explanation puts them."""

from collections.abc import Iterable, Sequence

from pydantic import BaseModel

from netwright.results.names import name_of

_MOST_NAMED = 6


def named(names: Iterable[str]) -> str:
    listed = list(names)
    if len(listed) > _MOST_NAMED:
        listed[_MOST_NAMED - 1 :] = [f"{len(listed) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, (", ".join(listed[:-1]), *listed[-1:])))


def named_parts(parts: Sequence[BaseModel], positions: Iterable[int]) -> str:
    """Arcs or commodities by their ids, or by their places where the ids were generated."""
    listed = list(dict.fromkeys(positions))
    return named(name_of(parts[each].model_dump()) if at < _MOST_NAMED else "" for at, each in enumerate(listed))


def tidy(amount: float) -> float:
    """Without the rounding noise of an LP."""
    return float(f"{amount:.10g}")


def figure(amount: float) -> str:
    return f"{amount:,.7g}" if amount < 1e7 else f"{amount:,.0f}"


def shortfall_sentence(amount: float) -> str:
    return f"At least {figure(amount)} of the demand goes unserved in every design."


UNEXPLAINED = "No design can carry all the demand; the cause was not found in time."
