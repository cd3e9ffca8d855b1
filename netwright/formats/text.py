"""The one place where bytes become text."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from netwright.errors import Fault, InputError, quoted

# What spreadsheets save CSV in, besides Unicode. The Baltic cp1257 is left out: a few Nordic names pass for it.
_CODE_PAGES = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp874 cp932 cp949 gb18030 big5 mac-roman"
_SAMPLE_LINES = 5000
_ADVICE = "save it as UTF-8, or give its encoding"


def decode(
    file: str, content: bytes, warnings: list[str], encoding: str | None = None, beside: Iterable[bytes] = ()
) -> str:
    """Text without its byte-order mark.

    A file that is not in Unicode is in `encoding`, or else in the code page that chardet finds for it and the files
    `beside` it. They are judged together so that a name is spelt alike in all of them.
    """
    page: str = json.detect_encoding(content)
    is_guess = page == "utf-8" and not encoding and _is_legacy(content)
    if is_guess:
        import chardet

        lines = (enumerate(each.splitlines()) for each in dict.fromkeys([content, *beside]) if _is_legacy(each))
        telling = (line for number, line in chain(*lines) if number == 0 or not line.isascii())
        # Each cell counts once, as a word does in prose: one name repeated down a table would outweigh all the others.
        cells = re.findall(rb"[^,;\t\n0-9]+", b"\n".join(islice(telling, _SAMPLE_LINES)))
        sample = b"\n".join(dict.fromkeys(cells))
        encoding = chardet.detect(sample, include_encodings=_CODE_PAGES.split(), compat_names=False)["encoding"]
    if encoding and page == "utf-8":
        page = encoding
    try:
        text = content.decode(page).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeError as error:
        if b"\0" in content:
            raise InputError(Fault("is not a text file", file=file)) from None
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(Fault(f"has bytes that are not {page} text; {_ADVICE}", file=file, row=row)) from None
    if "\0" in text:
        raise InputError(Fault("is not a text file", file=file))
    if not text or text.isspace():
        raise InputError(Fault("is empty", file=file))
    if is_guess and (word := re.search(r"\w{0,20}[^\0-\x7f]\w*", text)):
        warnings.append(f"{file} is not UTF-8, and was read as {page}. If {quoted(word[0])} looks wrong, {_ADVICE}.")
    return text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something besides a # comment, numbered as an editor does."""
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if content := line.partition("#")[0].strip():
            yield number, content


def _is_legacy(content: bytes) -> bool:
    """Not UTF-8 from its first accented line on. A file that changes half way would spell one name in two ways."""
    try:
        content.decode()
    except UnicodeDecodeError as error:
        return b"\0" not in content and content[: content.rfind(b"\n", 0, error.start) + 1].isascii()
    return False
