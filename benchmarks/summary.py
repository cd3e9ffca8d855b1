"""Tables and totals from benchmark records."""

import math
from statistics import fmean

from benchmarks.measure import PROVED, Record

SHIFT = 0.1

HEADER = (
    "| instance | status | cost | bound | gap % | over published % | seconds | peer gap % | peer seconds |\n"
    "|---|---|--:|--:|--:|--:|--:|--:|--:|"
)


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
        ratio = shifted_mean([each["seconds"] for each in theirs]) / shifted_mean([each["seconds"] for each in paired])
        lines += [_totals("The peer", theirs), f"On those {len(paired)}, Netwright is {ratio:.1f} times as fast."]
        lines += _against_peer(paired, peers)
    return lines


def _against_peer(records: list[Record], peers: dict[str, Record]) -> list[str]:
    pairs = [(record, peers[record["name"]]) for record in records]
    behind = [own["name"] for own, peer in pairs if _is_behind(own, peer)]
    slower = [
        own["name"]
        for own, peer in pairs
        if peer["status"] in PROVED and peer["seconds"] > 1 and own["seconds"] > peer["seconds"]
    ]
    lines = [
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
    return bool(
        (peer["objective"] or math.inf) < (own["objective"] or math.inf) and peer["lower_bound"] > own["lower_bound"]
    )


def _totals(who: str, records: list[Record]) -> str:
    proved = sum(record["status"] in PROVED for record in records)
    return (
        f"{who}: {proved} of {len(records)} proved, mean gap {fmean(map(gap_percent, records)):.3f}%, "
        f"shifted geometric mean {shifted_mean([record['seconds'] for record in records]):.3f} s."
    )


def _figure(value: float | None, style: str) -> str:
    return "" if value is None else format(value, style)
