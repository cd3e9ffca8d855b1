"""Tables and totals from benchmark records."""

import math
from statistics import fmean
from typing import NamedTuple

from benchmarks.measure import PROVED, Record

SHIFT = 0.1
# A solver lets this share of a cost slip through its tolerances.
_SOLVER_ERROR = 1e-5

HEADER = (
    "| instance | status | cost | bound | gap % | over published % | seconds | peer gap % | peer seconds |\n"
    "|---|---|--:|--:|--:|--:|--:|--:|--:|"
)


class Result(NamedTuple):
    """Of one suite: Netwright's records, and the peer's by instance."""

    records: list[Record]
    peers: dict[str, Record]

    @property
    def theirs(self) -> list[Record]:
        """The peer's records, if it has one for every instance."""
        names = [record["name"] for record in self.records]
        return [self.peers[name] for name in names] if self.peers.keys() >= {*names} else []


def mean_gap(records: list[Record]) -> float:
    return fmean(map(gap_percent, records))


def mean_time(records: list[Record]) -> float:
    return shifted_mean([record["seconds"] for record in records])


def proved_count(records: list[Record]) -> int:
    return sum(record["status"] in PROVED for record in records)


def shifted_mean(seconds: list[float]) -> float:
    return math.exp(fmean(math.log(each + SHIFT) for each in seconds)) - SHIFT


def gap_percent(record: Record) -> float:
    """No design counts as 100."""
    return 0.0 if record["status"] == "infeasible" else 100.0 if record["gap"] is None else 100 * record["gap"]


def excess_percent(record: Record) -> float | None:
    return 100 * (record["objective"] / record["known"] - 1) if record["known"] and record["objective"] else None


def row(record: Record, peer: Record | None) -> str:
    cells = [
        record["name"],
        record["status"],
        _figure(record["objective"], ".9g"),
        _figure(record["lower_bound"], ".9g"),
        _figure(gap_percent(record), ".2f"),
        _figure(excess_percent(record), ".2f"),
        _figure(record["seconds"], ".2f"),
        _figure(gap_percent(peer) if peer else None, ".2f"),
        _figure(peer["seconds"] if peer else None, ".2f"),
    ]
    return f"| {' | '.join(cells)} |"


def totals(records: list[Record], peers: dict[str, Record]) -> list[str]:
    lines = [_totals("Netwright", records)]
    excess = [each for each in map(excess_percent, records) if each is not None]
    if excess:
        lines.append(f"Cost over the published value: mean {fmean(excess):.3f}%, most {max(excess):.3f}%.")
    first = max(record["statistics"].get("first_design_seconds", 0.0) for record in records)
    memory = max(record["megabytes"] or 0 for record in records)
    lines.append(f"Slowest first design: {first:.2f} s. Peak memory: {memory} MB.")
    if paired := [record for record in records if record["name"] in peers]:
        theirs = [peers[record["name"]] for record in paired]
        ratio = mean_time(theirs) / mean_time(paired)
        lines += [_totals("The peer", theirs), f"On those {len(paired)}, Netwright is {ratio:.1f} times as fast."]
        lines += _against_peer(paired, peers)
    return lines


def overview(results: dict[str, Result]) -> list[str]:
    """A table with a row for each suite."""
    lines = [
        "| Suite | Instances | Proved | Peer proved | Mean time | Peer's | Times as fast | Mean gap | Peer's |",
        "|---|--:|--:|--:|--:|--:|--:|--:|--:|",
    ]
    for name, result in results.items():
        own, theirs = result.records, result.theirs
        proved, time, gap = zip(_means(own), _means(theirs) if theirs else [""] * 3, strict=True)
        ratio = f"{mean_time(theirs) / mean_time(own):.1f}" if theirs else ""
        lines.append(f"| {' | '.join([f'`{name}`', str(len(own)), *proved, *time, ratio, *gap])} |")
    return lines


def contradictions(own: Record, peer: Record | None) -> list[str]:
    """Two independent answers check each other: neither's design may cost less than the other's bound."""
    if peer is None:
        return []
    return [
        f"{one}'s design costs {design['objective']:.9g}, which is below {other}'s bound"
        for one, design, other, proof in (("Netwright", own, "the peer", peer), ("the peer", peer, "Netwright", own))
        if design["objective"] is not None
        and (proof["status"] == "infeasible" or design["objective"] < proof["lower_bound"] * (1 - _SOLVER_ERROR))
    ]


def _means(records: list[Record]) -> list[str]:
    return [str(proved_count(records)), f"{mean_time(records):.3g} s", f"{mean_gap(records):.2f}%"]


def _against_peer(records: list[Record], peers: dict[str, Record]) -> list[str]:
    pairs = [(record, peers[record["name"]]) for record in records]
    dearer = [own["name"] for own, peer in pairs if _cost(peer) < _cost(own) * (1 - 1e-4)]
    behind = [own["name"] for own, peer in pairs if _is_behind(own, peer)]
    slower = [
        own["name"]
        for own, peer in pairs
        if peer["status"] in PROVED and peer["seconds"] > 1 and own["seconds"] > peer["seconds"]
    ]
    lines = [
        f"Dearer than the peer's design by over 0.01%: {', '.join(dearer) or 'none'}.",
        f"Behind the peer in both cost and bound: {', '.join(behind) or 'none'}.",
        f"Slower where the peer takes over a second: {', '.join(slower) or 'none'}.",
    ]
    lines += [
        f"The peer's {variant} gave no answer on {peer['name']}: {cause}."
        for _, peer in pairs
        for variant, cause in peer.get("lost", {}).items()
    ]
    if left := [pair for pair in pairs if pair[0]["status"] not in PROVED]:
        own_gap, peer_gap = (fmean(map(gap_percent, side)) for side in zip(*left, strict=True))
        lines.append(f"On the {len(left)} not proved, a mean gap of {own_gap:.2f}%; the peer's is {peer_gap:.2f}%.")
    return lines


def _is_behind(own: Record, peer: Record) -> bool:
    if own["status"] in PROVED or peer["status"] == "infeasible":
        return own["status"] not in PROVED
    return bool(_cost(peer) < _cost(own) and peer["lower_bound"] > own["lower_bound"])


def _cost(record: Record) -> float:
    return math.inf if record["objective"] is None else record["objective"]


def _totals(who: str, records: list[Record]) -> str:
    return (
        f"{who}: {proved_count(records)} of {len(records)} proved, mean gap {mean_gap(records):.3f}%, "
        f"shifted geometric mean {mean_time(records):.3f} s."
    )


def _figure(value: float | None, style: str) -> str:
    return "" if value is None else format(value, style)
