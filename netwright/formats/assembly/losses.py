"""What a planner's scenarios and periods take out of service, and scenarios that change nothing."""

import re
from collections import defaultdict
from collections.abc import Iterator

from netwright.errors import listed
from netwright.formats.assembly.lane_table import arc_ids
from netwright.formats.assembly.plans import Network
from netwright.formats.assembly.records import Entry
from netwright.formats.words.cell_words import ABSENT, DASHES
from netwright.formats.words.headings import TIERS

_NOTHING = ABSENT | DASHES | {"no"}
_AND = re.compile(r",| and | & ")
_TO = re.compile(r" *[→–] *| - | to ")


def name_losses(changes: list[Entry], network: Network) -> None:
    """A cell may say "none", "Reims, Tours" or "Lens to Reims". The model refuses what is still unknown."""
    for change in changes:
        if not change.table.is_own:
            for field in change.keys() & {"close_sites", "close_arcs"}:
                is_of_sites = field == "close_sites"
                ids = [node["id"] for node in network.parts["nodes"]] if is_of_sites else arc_ids(network.lanes)
                known = {name.casefold(): name for name in ids}
                change[field] = [name for text in change[field] for name in _named(text, known, is_of_sites)]


def _named(text: str, known: dict[str, str], is_of_sites: bool) -> Iterator[str]:
    key = text.casefold()
    # Where a depot and a customer share a name, the depot is lost.
    spellings = (key, *(f"{key} ({tier})" for tier in TIERS if tier != "customer"))
    if found := [known[each] for each in spellings if each in known]:
        yield from found
    elif _AND.search(text):
        yield from (name for part in _AND.split(text) for name in _named(part.strip(), known, is_of_sites))
    elif key and key not in _NOTHING:
        yield text if is_of_sites else _TO.sub("->", text)


def ask_of_alike(cases: list[Entry]) -> None:
    """What sets a scenario apart may stand only in its name, or in prose."""
    alike = defaultdict(list)
    for case in cases:
        if not case.table.is_own:
            changes = [each for each in case.items() if each[0] not in ("id", "probability") and each[1] not in (1, [])]
            alike[repr(sorted(changes))].append(case)
    for first, *others in (group for group in alike.values() if group[1:]):
        names = listed(case["id"] for case in (first, *others))
        message = f"no number differs between the scenarios {names}; give each a demand, a factor or a lost site"
        first.table.ask_rows(message, "alike", read="They are alike")
