"""Gives each place one name in all the tables, and asks about the names that do not fit the others."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import chain, filterfalse, islice
from operator import ne
from typing import Any

from netwright.errors import listed, nearest, quoted
from netwright.formats.assembly.records import Records
from netwright.formats.questions import Answer, answer
from netwright.formats.tables import Column
from netwright.formats.tables.values import text_of
from netwright.formats.tables.vocabulary import (
    ARCS,
    BY_PRODUCT,
    COMMODITIES,
    CUSTOMERS,
    MONEY,
    NODES,
    NUMBERS,
    PLACE_NAMES,
    PLACES,
    POSITIONS,
    PRODUCTS,
    SKIP,
)
from netwright.formats.words.spelling import likeness

_MOST_COMPARED = 200
_NAMING = (*PLACE_NAMES, "id")


class Names:
    """`is_complete` says that a table lists every node, so that its spellings are beyond doubt."""

    def __init__(self, tables: list[Records], is_complete: bool) -> None:
        self.tables = tables
        self.is_complete = is_complete
        self.listings = [each for each in tables if each.role in PLACES]
        self.lanes = [each for each in tables if each.role is ARCS]
        self.orders = [each for each in tables if each.role is COMMODITIES]
        self.listed = _names(self.listings, "id")
        self._unify()
        self.tails = _names(self.lanes, "from")
        self.heads = _names(self.lanes, "to")
        self.ordered = _names(self.orders, "origin", "destination")

    def check(self) -> None:
        on_lanes = self.tails | self.heads
        if self.is_complete:
            unknown = [name for name in on_lanes | self.ordered if name not in self.listed]
            self._ask("unlisted", "no table of places lists {}", unknown, self.listed)
            return
        everything = self.listed | on_lanes | self.ordered
        first: dict[str, str] = {}
        twins = {name: twin for name in everything if (twin := first.setdefault(likeness(name), name)) != name}
        self._ask("twins", "{} may be another spelling", list(twins), (), twins)
        twins |= dict.fromkeys(twins.values(), "")
        idle = [name for name in self._need_lanes() if name not in on_lanes and name not in twins]
        strangers = [name for name in on_lanes if not (name in self.listed or name in self.ordered or name in twins)]
        doubtful = self._doubtful(strangers, everything)
        meant = self._ask("unlisted", "no table of places or of demand lists {}", doubtful, [*idle, *everything])
        unreached = [name for name in idle if name not in meant]
        self._ask("unreached", "no lane starts or ends at {}", unreached, on_lanes)
        self._check_products()

    def _unify(self) -> None:
        """Names that differ only in how accents or spaces are encoded, or by the .0 of a float, are one."""
        spelling = {_plain(name): name for name in self.listed}
        for records in self.listings:
            pairs = zip(records.field("alias"), records.field("id"), strict=True)
            spelling = {_plain(alias): name for alias, name in pairs if alias and name} | spelling
        for records in self.lanes + self.orders + self.listings:
            for field in {*PLACE_NAMES, "served_by"} & records.fields:
                values = records.field(field)
                unlisted = set(values).difference(self.listed, [None])
                same = {name: spelling.setdefault(_plain(name), _plain(name)) for name in unlisted}
                if any(map(ne, same, same.values())):
                    values[:] = map(same.get, values, values)

    def _need_lanes(self) -> Iterable[str]:
        """The places that have demand, supply or costs, unless their lanes are yet to be built from coordinates."""
        is_located = any(each.fields & POSITIONS for each in self.listings)
        if self.lanes:
            for records in self.listings + self.orders:
                names = _names([records], *(("id",) if records.role in PLACES else ("origin", "destination")))
                is_linked = any(name in self.tails or name in self.heads for name in names)
                if records.fields & NUMBERS - POSITIONS and (is_linked or not is_located):
                    yield from names

    def _doubtful(self, strangers: list[str], everything: Collection[str]) -> list[str]:
        """Of the ends of lanes that no other table has, those that are not plainly junctions or sources."""
        # A flat table lists its places itself, so a slip there makes a new one.
        flat = _names([each for each in self.listings if each.table.whole.role is ARCS], "id")
        if not strangers and not flat:
            return []
        sited = [
            each
            for each in self.listings
            if each.fields & {*MONEY, "capacity", "supply"} or each.role.tier not in (None, "customer")
        ]
        sites = _names([each for each in sited if each.role is not CUSTOMERS], "id")
        between = [name for name in sites if name in self.tails and name in self.heads]
        has_sources = len(between) < len(sites) or any(each.fields & {"origin", "supply"} for each in self.tables)
        is_tiered = any(each.role is not NODES for each in self.listings) or not has_sources
        uses = Counter(chain.from_iterable(each.field(end) for each in self.lanes for end in ("from", "to")))
        pairs = chain.from_iterable(zip(each.field("from"), each.field("to"), strict=True) for each in self.lanes)
        bypass = {tail for tail, head in pairs if head not in sites} if sites else ()
        odd = [name for name in flat if uses[name] == 1]
        lone = [name for name in strangers if uses[name] == 1] + (odd if 2 * len(odd) < len(flat) else [])
        slips = [name for name in lone[:_MOST_COMPARED] if _meant(name, everything)]
        ids = filter(None, (each.table.column("id") for each in self.listings))
        left_out = {text_of(cell) for column in ids for cell in column.dropped}

        def is_plain(name: str) -> bool:
            if name in left_out:
                # Without its row, a depot would stay on its lanes as a junction that costs nothing.
                return False
            if name in self.tails and name in self.heads:
                return not between and all(site in self.tails or site in self.heads for site in sites)
            return not is_tiered or (name in self.tails and not has_sources and name not in bypass)

        return [*slips, *filterfalse(is_plain, strangers)]

    def _check_products(self) -> None:
        wanting = [each for each in self.tables if "demand" in each.fields]
        wanted = {name.casefold(): name for name in _names(wanting, "product")}
        fields = {each: "id" if each.role is PRODUCTS else "product" for each in self.tables}
        fields = {each: field for each, field in fields.items() if field in each.fields}
        uses = Counter(name.casefold() for each, field in fields.items() for name in each.field(field) if name)
        for records, field in fields.items():
            own = {name.casefold(): name for name in _names([records], field)}
            others = own.values() if records in wanting else wanted.values()
            odd = [name for key, name in own.items() if key not in wanted or (records in wanting and uses[key] == 1)]
            slips = {name: match for name in odd[:_MOST_COMPARED] if (match := _meant(name, others, 0.8))}
            self._ask("products", "the product {} may be another spelling", list(slips), (), slips, (field,))

    def check_wanted(self, named: Iterable[str], wanted: Collection[str], only_slips: bool) -> None:
        """A rate or a limit for a product that nothing wants or offers would hold for nothing."""
        strays = [name for name in dict.fromkeys(named) if name not in wanted]
        slips = slips_among(strays, wanted)
        message = "no demand has the product {}"
        self._ask("products", message, list(slips) if only_slips else strays, (), slips, ("product", *BY_PRODUCT))

    def _ask(
        self,
        kind: str,
        message: str,
        names: list[str],
        known: Collection[str],
        meant: dict[str, str] | None = None,
        fields: Collection[str] = _NAMING,
    ) -> Collection[str]:
        """One question for each table that has such names. Gives the names that they are thought to stand for."""
        if not names:
            return ()
        meant = meant or {name: match for name in names[:_MOST_COMPARED] if (match := _meant(name, known))}
        left = set(names)
        for records in self.lanes + self.orders + self.tables:
            table = records.table
            cells = defaultdict(list)
            for (column, field), values in records.values.items():
                if field in fields and field in BY_PRODUCT:
                    for index, members in enumerate(values):
                        for name in left.intersection(members or ()):
                            cells[name].append((index, column))
                elif field in fields and (field != "id" or records.role in (*PLACES, PRODUCTS)):
                    for name in left.intersection(values):
                        cells[name].append((values.index(name), column))
            left -= cells.keys()
            if not cells or table.given_rows(kind) == "read":
                continue
            own = sorted(cells, key=lambda name: cells[name][0][0])
            keys = {table.cell_key(column, name): name for name in own for _, column in cells[name]}
            guesses = ", ".join(f"{quoted(name)} is {quoted(meant[name])}" for name in list(filter(meant.get, own))[:3])
            renamed = {key: meant[name] for key, name in keys.items() if name in meant}
            answers = [Answer(label=guesses, mapping={"values": renamed})] if renamed else []
            keeping = table.as_rows("They are right as they stand", kind)
            leaving = Answer(label="Leave out the rows that have them", mapping={"values": dict.fromkeys(keys, SKIP)})
            # A place that nothing lists would cost nothing, and so draw every route.
            answers += [leaving, keeping] if kind == "unlisted" else [keeping, leaving]
            answers.append(answer(f"Say what {quoted(own[0])} stands for", "values", next(iter(keys)), own[0], True))
            place = table.place(*cells[own[0]][0])
            text = message.format(listed(own)) + (f"; perhaps {guesses}" if guesses else "")
            table.ask(text, answers, Column(place["column"], []), place["row"])
        return set(meant.values())


def slips_among(named: Iterable[str | None], wanted: Iterable[str | None]) -> dict[str, str]:
    """The products that are named and not wanted, each with the wanted one that it is spelt like."""
    known = dict.fromkeys(filter(None, wanted))
    spelt = {likeness(name): name for name in known}
    strays = [name for name in dict.fromkeys(named) if name and name not in known][:_MOST_COMPARED]
    return {name: match for name in strays if (match := spelt.get(likeness(name)) or _meant(name, known))}


def _names(tables: list[Records], *fields: str) -> dict[str, None]:
    names: dict[Any, None] = {}
    for records in tables:
        for field in records.fields.intersection(fields):
            names |= dict.fromkeys(records.field(field))
    names.pop(None, None)
    return names


def _meant(name: str, known: Iterable[str], cutoff: float = 0.65) -> str | None:
    """The name that this may be a slip for. Depot 1 is none for Depot 2, nor Depot A for Depot B."""
    alike = (other for other in islice(known, 5000) if other != name and _marks(other) == _marks(name))
    return None if name.isdecimal() else nearest(name, alike, cutoff)


@lru_cache(maxsize=8192)
def _marks(name: str) -> list[str]:
    return re.findall(r"\d+|\b[^\W\d]\b", name)


def _plain(name: str) -> str:
    if name.endswith(".0") and re.fullmatch(r"\d+\.0", name):
        return name[:-2]
    return name if name.isascii() else unicodedata.normalize("NFC", name).replace("\xa0", " ")
