"""Spellings of a word or a name that mean the same."""

import re
import unicodedata
from functools import lru_cache

_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i"})


def unaccented(text: str) -> str:
    """In lower case, with no accents, and with full-width letters and digits as the usual ones."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text).casefold().translate(_LETTERS)
    return "".join(part for part in parts if not "\u0300" <= part <= "\u036f")


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unaccented(name))


def likeness(name: str) -> str:
    """What two spellings of one place have in common: Liège and LIEGE, St. Vith and Saint-Vith, Köln and Koeln."""
    # The marks between digits stay, since 1-12 is not 11-2.
    words = re.findall(r"[^\W\d_]+|\d+", unaccented(name))
    short = ({"saint": "st", "sankt": "st", "fort": "ft", "mount": "mt"}.get(word, word) for word in words)
    text = "".join(f"{word.lstrip('0')}." if word.isdecimal() else word for word in short)
    return re.sub(r"(?<=[aou])e(?=[a-z])", "", text) if len(text) > 3 else text or name


def spans_of(text: str) -> list[str]:
    """Each run of a header's words, any of which could be a name."""
    words = list(re.finditer(r"[^\W_]+", text))[:12]
    return [text[one.start() : other.end()] for at, one in enumerate(words) for other in words[at:]]
