"""Numbers and times as the pages show them. static/js/figures.js follows the same rules."""

import math

NOTHING = "–"


def amount(value: float | None) -> str:
    if value is None:
        return NOTHING
    size = abs(value)
    if 0 < size < 1 or size >= 1e15:
        return f"{value:.4g}"
    return f"{value:,.0f}" if size >= 10_000 else f"{value:,.2f}".rstrip("0").removesuffix(".")


def brief(value: float, digits: int = 3) -> str:
    """As in 1.25M."""
    value = float(f"{value:.{digits}g}")
    thousands = sum(abs(value) >= size for size in (1e3, 1e6, 1e9))
    return f"{value / 1000**thousands:,.6g}{' KMB'[thousands]}".strip()


def signed(value: float | None) -> str:
    if value is None or abs(value) < 1e-9:
        return NOTHING if value is None else "0"
    return f"{'+' if value > 0 else '−'}{amount(abs(value))}"


def percent(share: float | None) -> str:
    """A gap that is not closed never shows as 0."""
    if share is None:
        return NOTHING
    if share < 1e-4:
        return "0%" if share < 1e-9 else "< 0.01%"
    return f"{share:,.2%}" if share < 0.1 else f"{share:,.1%}"


def chance(probability: float) -> str:
    return f"{100 * probability:.3g}%"


def load(share: float | None) -> str:
    """Only what is full, or all of it, shows as 100%."""
    return NOTHING if share is None else f"{100 if share >= 1 - 1e-6 else min(99, int(100 * share + 0.5))}%"


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, ... or of their tenths that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-9))


def duration(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    if seconds < 100:
        return f"{round(seconds, 2 if seconds < 1 else 1):g} s"
    minutes, rest = divmod(round(seconds), 60)
    parts = ((minutes, "min"), (rest, "s")) if minutes < 60 else ((minutes // 60, "h"), (minutes % 60, "min"))
    return " ".join(f"{count} {unit}" for count, unit in parts if count)


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"
