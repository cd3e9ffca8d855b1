"""What opens, grows and closes, from today on."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from netwright.model.instance import Instance
from netwright.model.plan_rules import NOUNS
from netwright.results.names import name_of
from netwright.results.plan import PlanResult, build_of
from netwright.results.rows import Event


class Track(NamedTuple):
    """A site or an arc. `builds` has its size or its modules in each period, and None where it is not open."""

    table: str
    id: str
    name: str
    existing: bool
    builds: list[str | None]

    def runs(self) -> list[tuple[str | None, list[int]]]:
        """Each build, with the positions of the periods through which it lasts."""
        return [(build, list(run)) for build, run in groupby(range(len(self.builds)), self.builds.__getitem__)]


class Timeline:
    """Of the decisions that all cases share. `tracks` has the sites and then the arcs, each by when they open."""

    def __init__(self, instance: Instance, plans: Sequence[PlanResult]) -> None:
        self.periods = [plan for plan in plans if plan.view.case == plans[0].view.case]
        self.tracks: list[Track] = []
        for table, noun in NOUNS.items():
            entries = [{each.id: each for each in getattr(plan.solution, f"open_{noun}s")} for plan in self.periods]
            columns = instance.columns(table)
            is_ever_open = columns.among(set().union(*entries)) | columns["existing"]
            is_decided = instance.paid_mask(table) | columns.given("modules")
            tracks = []
            for part in columns.parts(is_decided & is_ever_open & ~columns["flexible"]):
                builds = [build_of(part, each[part.id]) if part.id in each else None for each in entries]
                name = name_of(part.model_dump()) if table == "arcs" else part.id
                tracks.append(Track(table, part.id, name, part.existing, builds))
            self.tracks += sorted(tracks, key=lambda track: (not track.existing, [b is None for b in track.builds]))

    def in_words(self, track: Track) -> str:
        """As in "small 2028–2030; large 2031". The periods go unsaid if nothing changes."""
        runs = track.runs()
        words = []
        for build, run in runs:
            span = "–".join(str(self.periods[at].view.period) for at in sorted({run[0], run[-1]}))
            if build is not None:
                words.append(f"{build or 'open'} {span}" if runs[1:] else build)
        return "; ".join(words)

    def events(self) -> list[Event]:
        found = []
        for now, plan in enumerate(self.periods):
            for track in self.tracks:
                build = track.builds[now]
                was_open = track.builds[now - 1] is not None if now else track.existing
                if build is None:
                    change = "closes" if was_open else None
                elif not was_open:
                    change = "opens"
                elif not now:
                    change = "stays open"
                else:
                    change = "grows" if build != track.builds[now - 1] else None
                if change:
                    found.append(_event(plan, track, change, build or ""))
        return found


def _event(plan: PlanResult, track: Track, change: str, build: str) -> Event:
    columns = plan.columns(track.table)
    position = columns.position[track.id]
    opening = float(columns["opening_cost"][position]) if change == "opens" else 0.0
    closing = float(columns["closing_cost"][position]) if change == "closes" else 0.0
    return Event(plan.view.period, NOUNS[track.table], track.name, change, build, opening, closing)
