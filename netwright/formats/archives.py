"""Opens gzip and zip files in memory, within a limit on their unpacked size."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath
from typing import IO

from netwright.errors import Fault, InputError, TooLarge
from netwright.model.limits import Limits

File = tuple[str, bytes]

MAX_MEMBERS = 1000
MAX_NESTING = 3
ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def path_of(file: str) -> PurePosixPath:
    """A file's name, from any system, without its .gz."""
    return PurePosixPath(file[: -3 if file.lower().endswith(".gz") else None].replace("\\", "/"))


def is_clutter(file: str) -> bool:
    """Whether this is something that macOS, Windows or an editor leaves beside the user's files."""
    path = path_of(file)
    return "__MACOSX" in path.parts or path.name.startswith((".", "~$")) or path.name in ("Thumbs.db", "desktop.ini")


def unpack(files: Iterable[File], limits: Limits) -> list[File]:
    """The plain files and workbooks among and inside these."""
    unpacker = _Unpacker(limits.unpacked_bytes)
    return [member for name, content in files for member in unpacker.open(name, content, 0)]


class _Unpacker:
    def __init__(self, limit: int) -> None:
        self.limit = self.left = limit

    def open(self, name: str, content: bytes, depth: int) -> Iterator[File]:
        if depth > MAX_NESTING:
            raise InputError(Fault("is packed inside too many archives", file=name))
        try:
            if content.startswith(b"\x1f\x8b"):
                with gzip.open(io.BytesIO(content)) as stream:
                    yield from self.open(name, self._read(name, stream), depth + 1)
            elif content.startswith(ZIP_MAGIC):
                yield from self._open_zip(name, content, depth)
            else:
                if depth == 0:
                    self._spend(name, len(content))
                yield name, content
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(Fault(f"is a damaged or cut-off archive ({error})", file=name)) from None

    def _open_zip(self, name: str, content: bytes, depth: int) -> Iterator[File]:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if member.filename and not member.is_dir()]
            if len(members) > MAX_MEMBERS:
                raise TooLarge(Fault(f"holds more than {MAX_MEMBERS:,} files", file=name))
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                # An office document, which its own reader opens. A member never yields more than its stated size.
                self._spend(name, sum(member.file_size for member in members))
                yield name, content
                return
            for member in members:
                if is_clutter(member.filename):
                    continue
                if member.flag_bits & 1:
                    raise InputError(Fault("is protected by a password", file=name))
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(Fault("uses an unusual compression; zip it again with the default", file=name))
                with archive.open(member) as stream:
                    yield from self.open(member.filename, self._read(name, stream), depth + 1)

    def _read(self, name: str, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        chunks = []
        while chunk := stream.read(1 << 20):
            self._spend(name, len(chunk))
            chunks.append(chunk)
        return b"".join(chunks)

    def _spend(self, name: str, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise TooLarge(Fault(f"unpacks to more than the limit of {self.limit:,} bytes", file=name))
