"""The one place where bytes become text."""

import codecs
import re
from collections.abc import Iterator

from netwright.errors import Fault, InputError

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(file: str, content: bytes, warnings: list[str]) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or Windows-1252, without its byte-order mark."""
    encoding = _evident_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = _legacy_text(file, content, error, known=encoding is not None)
        warnings.append(f"{file} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(Fault("is not a text file", file=file))
    if not text or text.isspace():
        raise InputError(Fault("is empty", file=file))
    return text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something besides a # comment, numbered as an editor does."""
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if content := line.partition("#")[0].strip():
            yield number, content


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _legacy_text(file: str, content: bytes, error: UnicodeDecodeError, known: bool) -> str:
    # UTF-8 letters before the bad byte show a damaged or mixed file, which another encoding would only garble.
    if not known and content[: error.start].isascii():
        try:
            return content.decode("cp1252")
        except UnicodeDecodeError:
            pass
    if not known and b"\0" in content:
        raise InputError(Fault("is not a text file", file=file))
    line = content.count(b"\n", 0, error.start) + 1
    raise InputError(Fault(f"has bytes that are not {error.encoding} text; save it as UTF-8", file=file, row=line))
