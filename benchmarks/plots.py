"""A suite's two plots, the performance profile and the gap over time, and one picture of many suites."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.measure import PROVED, Record
from benchmarks.summary import SHIFT, Result, gap_percent, mean_gap, mean_time

_OURS, _THEIRS = "#0072b2", "#d55e00"


def plot(title: str, records: list[Record], peers: dict[str, Record], time_limit: float, path: Path) -> None:
    paired = [(record, peers[record["name"]]) for record in records if record["name"] in peers]
    figure = Figure(figsize=(10 if paired else 5, 3.6), layout="constrained")
    figure.suptitle(title)
    _gap_over_time(figure.add_subplot(1, 1 + bool(paired), 1), records, paired, time_limit)
    if paired:
        _profile(figure.add_subplot(1, 2, 2), paired)
    figure.savefig(path, dpi=110)


def overview(results: dict[str, Result], path: Path) -> None:
    figure = Figure(figsize=(9, 1.2 + 0.25 * len(results)), layout="constrained")
    times, gaps = figure.subplots(1, 2, sharey=True)
    for axes, measure in ((times, mean_time), (gaps, mean_gap)):
        own = [measure(result.records) for result in results.values()]
        theirs = [measure(result.theirs) if result.theirs else np.nan for result in results.values()]
        axes.hlines(list(results), own, theirs, color="0.75")
        axes.plot(theirs, list(results), "s", color=_THEIRS, label="The best of HiGHS and SCIP", clip_on=False)
        axes.plot(own, list(results), "o", color=_OURS, label="Netwright", clip_on=False)
        axes.grid(axis="x", color="0.92")
    times.set(xscale="log", xlabel="mean seconds to a proof, or to the limit")
    gaps.set_xscale("symlog", linthresh=0.1)
    gaps.set(xlabel="mean gap at the end, %", xlim=(0, 100))
    for axes in (times, gaps):
        axes.xaxis.set_major_formatter("{x:g}")
    times.invert_yaxis()
    figure.legend(*times.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(path, dpi=110)


def _gap_over_time(axes: Axes, records: list[Record], paired: list[tuple[Record, Record]], time_limit: float) -> None:
    times = np.geomspace(0.1, time_limit, 120)
    axes.plot(times, np.mean([_gaps(record, times) for record in records], axis=0), color=_OURS, label="Netwright")
    if paired:
        final = np.mean([gap_percent(peer) for _, peer in paired])
        axes.plot(time_limit, final, "o", color=_THEIRS, label="The peer, at the end")
    axes.set(xscale="log", xlabel="seconds", ylabel="mean gap, %")
    axes.set_yscale("symlog", linthresh=0.1)
    axes.set_ylim(bottom=0)
    axes.legend()


def _gaps(record: Record, times: np.ndarray) -> np.ndarray:
    """No design counts as 100."""
    steps = [(0.0, 100.0)] + [(at, 100 * (1 - bound / cost)) for at, cost, bound in record["trace"] if cost]
    moments, gaps = np.array([*steps, (record["seconds"], gap_percent(record))]).T
    return gaps[np.searchsorted(np.maximum.accumulate(moments), times, side="right") - 1]


def _profile(axes: Axes, paired: list[tuple[Record, Record]]) -> None:
    """The share of instances proved within a factor of the faster one's time (Dolan and Moré, 2002)."""
    seconds = np.array([[run["seconds"] + SHIFT for run in pair] for pair in paired])
    proved = np.array([[run["status"] in PROVED for run in pair] for pair in paired])
    ratios = seconds / seconds.min(axis=1, keepdims=True)
    factors = np.geomspace(1, max(2.0, ratios.max()), 200)
    for side, (label, colour, style) in enumerate((("Netwright", _OURS, "-"), ("The peer", _THEIRS, "--"))):
        within = (proved[:, side, None] & (ratios[:, side, None] <= factors * (1 + 1e-9))).mean(axis=0)
        axes.plot(factors, 100 * within, style, color=colour, label=label, drawstyle="steps-post")
    axes.set(xscale="log", xlabel="times the faster one's time", ylabel="proved, %", ylim=(0, 102))
    axes.legend()
