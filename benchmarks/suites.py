"""The benchmark suites: which instances, which method, and the published values."""

import csv
import re
from dataclasses import dataclass, replace
from pathlib import Path

# The order in which the peer's variants run. It changes no result, but the likely winner first saves time.
WEAK_FIRST = ("highs-weak", "highs-strong", "scip-weak", "scip-strong")
STRONG_FIRST = ("highs-strong", "scip-strong", "highs-weak", "scip-weak")
BENDERS = "scip-benders"
# Seconds for each instance in the quick and the full tier.
QUICK_LIMIT, FULL_LIMIT = 10.0, 5.0


@dataclass(frozen=True)
class Suite:
    folder: str
    pattern: str
    algorithm: str
    threads: int = 1
    time_limit: float = 60.0
    gap: float = 1e-4
    routing: str | None = None
    peers: tuple[str, ...] = WEAK_FIRST
    peer_may_prove: bool = True
    several_sources: bool = False


@dataclass(frozen=True)
class Case:
    """`known` is a published cost that some design reaches, and `optimal` says that none is cheaper."""

    name: str
    path: Path
    known: float | None = None
    optimal: bool = False
    infeasible: bool = False
    sources: int = 0


_CANAD_C = r"c\d\d$"
_HARD = ("pace-hard", "location", "sndlib-hard")
_STAGED = ("choices", "periods", "forecasts", "netdes", "survivable")
SUITES = {
    "canad-small": Suite("canad", r"r0", "lagrangian"),
    "canad-r": Suite("canad", r"r1", "lagrangian", threads=2),
    "canad-c": Suite("canad", _CANAD_C, "lagrangian", threads=2),
    "canad-c-plus": Suite("canad", r"c\d+_", "auto"),
    "large": Suite("large", r"large-100-", "lagrangian", threads=2, time_limit=120, peer_may_prove=False),
    "huge": Suite("large", r"large-200-", "lagrangian", threads=2, time_limit=600, peer_may_prove=False),
    "transit": Suite("transit", "", "branch_and_price", peers=STRONG_FIRST),
    "single-path-exact": Suite("canad", r"c(33|36|41|44)$", "branch_and_price", routing="single_path"),
    "single-path-c": Suite("canad", _CANAD_C, "ip_search", threads=2, routing="single_path"),
    "single-path-large": Suite("single_path", "", "ip_search", threads=2, peer_may_prove=False),
    "shortest-path": Suite("shortest_path", "", "cutting_plane", peers=STRONG_FIRST),
    "fcnetlib-one": Suite("fcnetlib", "", "dicut", peers=STRONG_FIRST),
    "fcnetlib-several": Suite("fcnetlib", "", "dicut", several_sources=True),
    "steinlib": Suite("steinlib", "", "dicut", peers=STRONG_FIRST),
    "pace-exact": Suite("pace", r"track[12]", "dicut", time_limit=30, peers=STRONG_FIRST),
    "pace-large": Suite("pace", r"track3", "dicut", time_limit=30, peer_may_prove=False),
    "pace-hard": Suite("pace_hard", "", "dicut", time_limit=30, peer_may_prove=False),
    "location": Suite("location", "", "auto", gap=0.0, peers=STRONG_FIRST),
    "warehouses": Suite("warehouses", "", "auto", peers=STRONG_FIRST),
    "holmberg": Suite("single_source", "holmberg", "auto", peers=STRONG_FIRST),
    "yang": Suite("single_source", "yang", "auto", peer_may_prove=False),
    "two-echelon": Suite("two_echelon", r"[^-]+-[^-]+-\d+$", "auto", threads=2, peer_may_prove=False),
    "two-echelon-products": Suite("two_echelon", r".*-\d+-\d+$", "auto", threads=2, peer_may_prove=False),
    "distribution": Suite("distribution", r"(?!.*trucks)", "auto", peers=STRONG_FIRST),
    "distribution-trucks": Suite("distribution", r".*trucks", "auto", peers=STRONG_FIRST),
    "variants": Suite("variants", "", "auto", time_limit=30, peers=STRONG_FIRST),
    "stalls": Suite("faults", "false|no-|idle|tight|high|five", "auto", time_limit=10, peers=STRONG_FIRST),
    "sndlib": Suite("sndlib", "", "auto"),
    "sndlib-hard": Suite("sndlib_hard", "", "auto", time_limit=30, peer_may_prove=False),
    "trucks": Suite("trucks", "", "auto"),
    **{name: Suite(name, "", "auto", peers=STRONG_FIRST) for name in ("choices", "periods")},
    **{name: Suite(name, "", "auto", peers=(*STRONG_FIRST, BENDERS)) for name in ("forecasts", "netdes", "survivable")},
}
# The compact models of `huge` do not fit in memory, and `single-path-exact` is part of `single-path-c`.
# `variants` and `stalls` are no public sets, and the hard ones and those in stages need far more than five seconds.
FULL = {
    name: replace(suite, algorithm="auto", threads=1, time_limit=FULL_LIMIT)
    for name, suite in SUITES.items()
    if name not in ("huge", "single-path-exact", "variants", "stalls", *_HARD, *_STAGED)
}


def cases(suite: Suite, data: Path, only: str = "") -> list[Case]:
    folder = data / suite.folder
    if not folder.is_dir():
        return []
    reference: dict[str, dict[str, str]] = {}
    if (folder / "reference.csv").exists():
        with open(folder / "reference.csv", newline="") as file:
            reference = {row["name"]: row for row in csv.DictReader(file)}
    named = {_name(path): path for path in folder.iterdir() if path.suffix != ".csv"}
    found = [
        _case(name, path, reference.get(name, {}), suite.routing)
        for name, path in sorted(named.items())
        if re.match(suite.pattern, name) and re.search(only, name)
    ]
    return [case for case in found if (case.sources > 1) == suite.several_sources]


def _name(path: Path) -> str:
    return path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem


def _case(name: str, path: Path, row: dict[str, str], routing: str | None) -> Case:
    if routing == "single_path":
        published = [float(value) for key, value in row.items() if key.startswith("single_path") and value]
        return Case(name, path, min(published, default=None))
    known = float(row["value"]) if row.get("value") else None
    status = row.get("status")
    return Case(name, path, known, status == "optimal", status == "infeasible", int(row.get("sources", 0)))
