"""What a header or a title says: its ideas, its unit, and the words that are left over."""

import re
import unicodedata
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from netwright.formats.words.lexicon import FILLERS, IDEAS, SHORT_ENDS
from netwright.formats.words.patterns import fits
from netwright.formats.words.spelling import unaccented
from netwright.formats.words.units import (
    ANY_UNIT,
    CURRENCIES,
    MEASURES,
    NO_UNIT,
    ONLY_PER,
    PER,
    PERIODS,
    SCALES,
    Measure,
    Unit,
)

# From upstream to downstream. A site is a facility of no stated kind.
TIERS = ("supplier", "plant", "warehouse", "site", "customer")

_LONGEST = 160
_KNOWN = frozenset({*IDEAS, *MEASURES, *PERIODS, *SCALES, *CURRENCIES, *PER, *ONLY_PER})
_PHRASES = _KNOWN | FILLERS
_ENDINGS = (("", ""), ("s", ""), ("es", ""), ("ies", "y"), ("en", ""), ("n", ""), ("e", ""), ("i", "o"), ("i", "e"))
_TOKEN = re.compile(r"\b(?:r|us|ca?|au?)\$|\b(?:m|ft)[23]\b|co2|\d+(?:[,.']000)*(?:s\b)?|[^\W\d_]+|[/%#()€£$¥₹₽₩₺]")
_SHORT_FORMS = {"tkm": "t km", "keur": "k eur", "teur": "k eur", "kusd": "k usd", "meur": "mn eur", "musd": "mn usd"}
_NOT_A_CHARGE = (
    "demand",
    "supply",
    "quantity",
    "amount",
    "capacity",
    "mode",
    "kind",
    "id",
    "time",
    "name",
    "production",
    "discount",
    "growth",
)
_KINDS = {name: name for name in ("time", "distance", "vehicle", "area")}
# "Forecast year" and "Month no" name a period.
_OF_PERIOD = {"demand", "name", "id", "serial"}
_YEAR = re.compile(r"(19|20)\d\d")


@dataclass(frozen=True)
class Heading:
    ideas: frozenset[str] = frozenset()
    unit: Unit = NO_UNIT
    rest: tuple[str, ...] = ()

    @cached_property
    def facts(self) -> frozenset[str]:
        """All that it says, for the rules. A year says nothing: two columns that differ in it alone are rivals."""
        unit = self.unit
        facts = set(self.ideas)
        facts.update(word if word in ("x", "y") else "unknown" for word in self.rest if not _YEAR.fullmatch(word))
        facts.update("per-" + _KINDS.get(each.dimension, "unit") for each in unit.per)
        if unit.measure and unit.measure.dimension == "time" and unit.measure.size > 24 and self.ideas <= _OF_PERIOD:
            facts.add("period")
        if unit.measure:
            facts.add("each" if unit.measure == ANY_UNIT else "in-" + _KINDS.get(unit.measure.dimension, "quantity"))
        is_charge = self.has("charge") and (unit.per_quantity or not self.has(*_NOT_A_CHARGE))
        if self.has("cost") or unit.currency or is_charge:
            facts.add("money")
        return frozenset(facts)

    def has(self, *ideas: str) -> bool:
        return not self.ideas.isdisjoint(ideas)

    def fits(self, pattern: str) -> bool:
        return fits(self.facts, pattern)

    @property
    def is_known(self) -> bool:
        """Whether every word was understood."""
        return bool(self.ideas or self.unit) and "unknown" not in self.facts

    @property
    def tier(self) -> str | None:
        return next((tier for tier in TIERS if tier in self.ideas), None)

    def under(self, title: "Heading") -> "Heading":
        """This heading, where the title of its table says what it leaves unsaid."""
        ours = self.unit
        theirs = title.unit
        # "Second leg" does not make its costs a price for each second.
        if self.fits("money") and not title.fits("money"):
            theirs = NO_UNIT
        unit = replace(ours, per=ours.per or theirs.per) if ours else theirs
        ideas = self.ideas - {"value"} | title.ideas - {*TIERS, "place", "product", "from", "to", "setting"}
        return Heading(ideas, unit, self.rest)


@lru_cache(maxsize=8192)
def heading(text: str, is_unit: bool = False) -> Heading:
    """With `is_unit` the text is where a unit is expected, so that even a single letter is taken as one."""
    return _Parser(list(_words(text[:_LONGEST])), is_unit).parse()


def unit_of(text: str) -> Unit | None:
    """The unit that is all that this text says."""
    said = heading(text, is_unit=True)
    return said.unit if said.unit and not said.rest and said.ideas <= {"vehicle", "means", "unit"} else None


def _words(text: str) -> Iterator[str]:
    text = re.sub(r"(?i)\by(es)? ?/ ?no?\b|\((1/0|0/1)\)|['’]s\b|\bfy ?(?=\d{4})", "", text)
    text = re.sub(r"(?i)co[2₂](e(?:q|(?![a-z])))?", " co2 ", text)
    text = re.sub(r"(?i)\bfy ?(?=\d\d\b)", "20", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", unicodedata.normalize("NFKC", text))
    tokens = _TOKEN.findall(unaccented(text).replace("[", "(").replace("]", ")").replace("p.a.", "pa"))
    position = 0
    while position < len(tokens):
        for length in (3, 2):
            joined = "".join(phrase := tokens[position : position + length])
            is_phrase = len(phrase) == length and len(phrase[-1]) > 1 and len(joined) > 4
            if is_phrase and (word := _stem(joined, _PHRASES, endings=3)):
                yield word
                position += length
                break
        else:
            token = tokens[position]
            yield from _SHORT_FORMS[token].split() if token in _SHORT_FORMS else _parts(token) or [token]
            position += 1


def _stem(word: str, known: Container[str], endings: int = len(_ENDINGS)) -> str | None:
    for ending, singular in _ENDINGS[: endings if len(word) > 3 or word == "dcs" else 1]:
        if word.endswith(ending) and (stem := word.removesuffix(ending) + singular) in known:
            return stem if len(stem) > 2 or stem in (word, "dc", "id") else None
    return None


@lru_cache(maxsize=8192)
def _parts(word: str) -> tuple[str, ...] | None:
    """The known words that make up a compound, such as Transportkosten or fromnodeid."""
    if word in FILLERS:
        return (word,)
    if stem := _stem(word, _KNOWN):
        return (stem,)
    if len(word) < 40:
        for cut in range(min(len(word) - 2, 24), 1, -1):
            first = word[:cut]
            rest = word[cut:]
            stem = _stem(first, _KNOWN) if cut > 2 else first if first in ("to", "dc") else None
            if stem and (len(rest) > 2 or rest in ("id", "nr", "km", "to")) and (others := _parts(rest)):
                return (stem, *others)
    return None


class _Parser:
    def __init__(self, words: list[str], is_unit: bool) -> None:
        self.words = words
        self.is_unit = is_unit
        self.ideas: set[str] = set()
        self.rest: list[str] = []
        self.unit = NO_UNIT
        self.position = self.depth = 0

    def parse(self) -> Heading:
        plain = [word for word in self.words if not IDEAS.get(word, {"?"}) & {"place", "id", "area"}]
        if not self.is_unit and len(plain) == 1 and plain[0] in SHORT_ENDS and (plain[0] != "a" or plain == self.words):
            return Heading(frozenset({SHORT_ENDS[plain[0]]}))
        while self.position < len(self.words):
            word = self.words[self.position]
            self.position += 1
            if word in ("(", ")"):
                self.depth = int(word == "(")
            elif word in PER:
                self._per(word)
            elif not self._unit(word):
                self._word(word)
        said = Heading(frozenset(self.ideas), self.unit, tuple(self.rest))
        measure = self.unit.measure
        if not measure or self.is_unit or not said.fits("money"):
            return said
        if "pound" in self.words and measure == MEASURES["lb"]:
            return replace(said, unit=replace(self.unit, measure=None, currency="£"))
        return replace(said, unit=as_price(self.unit))

    def _word(self, word: str) -> None:
        if word == "#" or "serial" in IDEAS.get(word, ()):
            self.ideas.add(
                "count" if self.position < len(self.words) and not self.ideas - {"min", "max", "total"} else "serial"
            )
        elif word in IDEAS:
            self.ideas |= IDEAS[word]
        elif word == "%":
            self.ideas.add("percent")
        elif word not in FILLERS or (len(word) == 1 and self.position == len(self.words)):
            self.rest.append(word)

    def _unit(self, word: str) -> bool:
        """Takes the word as part of the unit, if it is one here."""
        before = self.words[self.position - 2] if self.position > 1 else ""
        after = self.words[self.position] if self.position < len(self.words) else ""
        expected = self.is_unit or self.depth > 0 or before in ("in", "en", "em", "x", *CURRENCIES)
        # A short word is a unit only where one is expected: "Plant A" is not a plant for a year.
        placed = (
            expected or after in (*CURRENCIES, *PER, "co2") or (bool(self.ideas) and not after and word not in "adgls")
        )
        if word in CURRENCIES:
            self.unit = replace(self.unit, currency=CURRENCIES[word])
        elif word in PERIODS:
            self.unit = replace(self.unit, per=(*self.unit.per, PERIODS[word]))
        elif scale := self._scale(word, placed, expected or after in MEASURES or after in CURRENCIES):
            self.unit = replace(self.unit, scale=self.unit.scale * scale)
        elif word == "x" and after.startswith("1"):
            pass
        elif word == "m" and (after in CURRENCIES or before in CURRENCIES):
            self.unit = replace(self.unit, scale=self.unit.scale * 1e6)
        elif word in ("min", "std", "lb") and not self._is_measure(word, expected):
            return False
        elif word in MEASURES and word not in ("a", "an") and (placed or len(word) > 1):
            self._measure(MEASURES[word])
            self.ideas |= IDEAS.get(word, frozenset()) & {"vehicle", "means", "unit"}
        else:
            return False
        return True

    def _is_measure(self, word: str, expected: bool) -> bool:
        if word == "lb":
            return expected or bool(self.ideas)
        return self.is_unit or (bool(self.ideas & {"time", "transport"}) and self.position > 1)

    def _measure(self, measure: Measure) -> None:
        earlier = self.unit.measure
        if earlier is None or earlier == ANY_UNIT or earlier.dimension == "vehicle":
            self.unit = replace(self.unit, measure=measure)
        elif measure.dimension in ("time", "distance") and earlier.dimension != measure.dimension:
            self.unit = replace(self.unit, per=(*self.unit.per, measure))
        elif measure not in (earlier, ANY_UNIT):
            self.ideas.add("other")

    @staticmethod
    def _scale(word: str, placed: bool, expected: bool) -> float | None:
        if word in SCALES and (placed or len(word) > 3):
            return SCALES[word]
        digits = re.sub(r"[,.'s]", "", word)
        if digits == "000" or (expected and digits in ("100", "1000", "1000000")):
            return float(int(digits) or 1000)
        return None

    def _per(self, word: str) -> None:
        """Takes what follows "per": a count, and one measure or two, as in "per 100 kg" and "per tonne-km"."""
        count = 1.0
        found: list[Measure] = []
        while self.position < len(self.words):
            following = self.words[self.position]
            measure = MEASURES.get(following) or ONLY_PER.get(following)
            if not found and re.fullmatch(r"[1-9]\d{0,8}([,.']000)*", following):
                count = float(re.sub(r"\D", "", following))
            elif not found and following in SCALES:
                count = SCALES[following]
            elif measure and (not found or (len(found) == 1 and found[0].dimension != measure.dimension)):
                found.append(measure)
            elif following != "(" or found:
                break
            self.position += 1
        if not found and word != "/" and self.position < len(self.words):
            following = self.words[self.position]
            ideas = IDEAS.get(following, frozenset())
            if ideas & {"amount", "quantity", "@parent"}:
                found.append(ANY_UNIT)
            elif following != "period":
                # No rule takes a price for each order or each drum for a price for each unit.
                self.ideas.add("apiece" if ideas & {*TIERS, "place", "lane"} else "other")
                return
            self.position += 1
        if found and count != 1:
            name, dimension, size = found[0]
            found[0] = Measure(f"{count:,.0f} {name}", dimension, size * count)
        self.unit = replace(self.unit, per=(*self.unit.per, *found))


def as_price(unit: Unit) -> Unit:
    """A measure beside money is what the money is for: a "pallet rate" is per pallet, and "cost (M)" is millions."""
    if unit.measure is None:
        return unit
    if unit.measure == MEASURES["m"]:
        return replace(unit, measure=None, scale=unit.scale * 1e6)
    is_said = unit.per_of(unit.measure.dimension) or (
        unit.per_quantity and unit.measure.dimension in ("vehicle", "unit")
    )
    return replace(unit, measure=None, per=unit.per if is_said else (unit.measure, *unit.per))
