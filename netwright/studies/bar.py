"""A sweep's progress bar, on standard error."""

from tqdm import tqdm

from netwright.model.progress import Progress
from netwright.model.sweep import SweepSummary

_LAYOUT = "{n_fmt}/{total_fmt} |{bar:24}| {elapsed}, {remaining} left  {desc}"
_LONGEST_NAME = 40


class Bar:
    def __init__(self, shown: bool | None) -> None:
        """None shows it on a terminal only."""
        hidden = None if shown is None else not shown
        self._bar = tqdm(total=0, bar_format=_LAYOUT, leave=False, smoothing=0, disable=hidden, dynamic_ncols=True)
        self._name = ""

    @property
    def is_shown(self) -> bool:
        return not self._bar.disable

    def follow(self, sweep: SweepSummary) -> None:
        """Show a sweep that runs on a service."""
        running = sweep.counts["running"]
        self._bar.total, self._bar.n = sweep.point_count, sweep.point_count - sweep.counts["queued"] - running
        self._bar.set_description_str(f"{running} running")

    def expect(self, more: int) -> None:
        self._bar.total += more

    def begin(self, name: str) -> None:
        # A control character in a name could steer the terminal.
        self._name = "".join(filter(str.isprintable, name[:_LONGEST_NAME]))
        self._bar.set_description_str(self._name)

    def hear(self, progress: Progress) -> None:
        news = progress.message or ("" if progress.gap is None else f"gap {progress.gap:.2%}")
        self._bar.set_description_str(f"{self._name}  {news}")

    def advance(self) -> None:
        self._bar.update()

    def close(self) -> None:
        self._bar.close()
