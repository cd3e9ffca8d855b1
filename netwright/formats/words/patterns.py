"""The small language in which the reader's rules are written.

A pattern is matched against a set of facts, such as the ideas of a header:

    money per-unit|variable !fixed ~ transport lane

Each term before the tilde must hold: one of its alternatives is a fact, or, after `!`, none is. With a tilde the
pattern must also account for every fact, by a term or by the list after the tilde. That is how a header is used only
if all of it is understood. A word in capitals stands for the alternatives that `GROUPS` gives it, and `title:TIER` for
each of them after that prefix. Facts that start with `@` describe cells, and need no accounting for.

A list of rules has a line for each, as `result: pattern`; a line that is indented further goes on with the last.
"""

import re
from collections.abc import Iterator, Mapping, Set
from functools import cache, lru_cache
from textwrap import dedent
from typing import NamedTuple

GROUPS = {
    "FACILITY": "supplier plant warehouse site",
    "TIER": "FACILITY customer",
    "PLACE": "TIER place",
    "NAMING": "id name serial index",
    "CARRIAGE": "lane transport means inbound outbound from to PLACE",
    "MONEY": "money cost charge typical",
    "QUANTITY": "quantity amount weight each in-quantity",
    # What may be said of any amount of goods.
    "GOODS": "QUANTITY in-vehicle vehicle means per-time total typical count product apiece",
    "LUMP": "MONEY fixed opening once operating per-time total apiece",
    # What makes a number something else than its other words say.
    "FOREIGN": "other storage stock emission probability closing discount percent initial return growth",
    "MEASURE": """money capacity demand supply quantity amount weight time distance lat lon fixed value min max
        penalty FOREIGN""",
}


class _Pattern(NamedTuple):
    needs: list[set[str]]
    barred: set[str]
    allowed: set[str] | None

    def is_met(self, facts: Set[str]) -> bool:
        return self.barred.isdisjoint(facts) and not any(map(facts.isdisjoint, self.needs))


def _alternatives(terms: str) -> set[str]:
    found = set()
    for word in re.findall(r"[^\s|!]+", terms):
        prefix, colon, group = word.rpartition(":")
        found |= {prefix + colon + each for each in _alternatives(GROUPS[group])} if group.isupper() else {word}
    return found


@cache
def _parsed(pattern: str) -> _Pattern:
    terms, tilde, others = pattern.partition("~")
    needs = [_alternatives(term) for term in terms.split() if term[0] != "!"]
    barred = _alternatives(" ".join(re.findall(r"!\S+", terms)))
    return _Pattern(needs, barred, _alternatives(others).union(*needs) if tilde else None)


def fits(facts: Set[str], pattern: str) -> bool:
    parsed = _parsed(pattern)
    is_whole = parsed.allowed is None or all(fact in parsed.allowed or fact[0] == "@" for fact in facts)
    return is_whole and parsed.is_met(facts)


@cache
def _rules(rules: str) -> list[tuple[str, str]]:
    return re.findall(r"(?m)^([^\s#]\S*): (.*(?:\n +.*)*)", dedent(rules))


def first(rules: str, facts: Set[str]) -> str | None:
    """The result of the first rule that fits."""
    return _first(rules, frozenset(facts))


@lru_cache(maxsize=8192)
def _first(rules: str, facts: frozenset[str]) -> str | None:
    return next((result for result, pattern in _rules(rules) if fits(facts, pattern)), None)


def nearly(rules: str, facts: Set[str]) -> Iterator[str]:
    """The results of the rules that would fit, if the facts that they do not account for were left aside."""
    return (result for result, pattern in _rules(rules) if _parsed(pattern).is_met(facts))


def holding(facts: Mapping[str, object]) -> frozenset[str]:
    """Those of these facts whose value is true."""
    return frozenset(filter(facts.get, facts))
