"""What holds for every network format."""

import gzip
import io
import os
import random
import re
import zipfile
from contextlib import suppress

import pytest

import netwright
from netwright.errors import InputError, TooLarge
from netwright.formats import to_json
from netwright.model.limits import Limits
from tests.support.network_files import SAMPLES, read

MUTATIONS = int(os.environ.get("NETWRIGHT_FUZZ_ROUNDS", 300))
PATCHES = [
    *(b"", b"\n", b" ", b"0", b"-1", b"1e999", b"1e-320", b"inf", b"nan", b"9" * 400, b"\xb2", "²".encode(), b"\0"),
    *(b'"', b",", b";", b":", b"(", b")", b"<", b">", b"&", b"~", b"#", b"[]", b"{}", b"null", b"true", b'""'),
]

every_format = pytest.mark.parametrize("files", SAMPLES.values(), ids=SAMPLES)


def network(instance):
    return instance.model_dump(exclude={"name"})


@every_format
def test_a_folder_a_zip_and_gzipped_files_give_the_same(files, tmp_path):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in (files | {"README.md": "Some notes.\n"}).items():
            archive.writestr(f"study/{name}", text)
            (tmp_path / f"{name}.gz").write_bytes(gzip.compress(text.encode()))
    expected = network(read(files))
    assert network(read({"study.zip": stream.getvalue()})) == network(netwright.read(tmp_path)) == expected
    assert network(read(dict(reversed(files.items())))) == expected


@every_format
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r"), ("cp1252", "\r\n")])
def test_encodings_and_line_ends_change_nothing(files, encoding, line_end):
    saved = {name: text.replace("\n", line_end).encode(encoding) for name, text in files.items()}
    assert read(saved, encoding="cp1252") == read(files)


@every_format
def test_a_format_is_known_without_its_extension(files):
    renamed = {name if name.endswith(".csv") else name.partition(".")[0]: text for name, text in files.items()}
    assert read(renamed) == read(files)


@every_format
@pytest.mark.parametrize("limits", [Limits(nodes=2), Limits(arcs=1), Limits(unpacked_bytes=40)])
def test_the_limits_hold(files, limits):
    with pytest.raises(TooLarge):
        read(files, limits=limits)


@every_format
def test_any_bytes_give_a_sound_instance_or_an_input_error(files):
    rng = random.Random(min(files))
    for _ in range(MUTATIONS):
        name = rng.choice(list(files))
        pieces = re.findall(rb"[\w.-]+|\s+|.", files[name].encode())
        for _ in range(rng.choice([1, 1, 2, 4])):
            start = rng.randrange(len(pieces) + 1)
            patch = rng.choice([rng.choice(PATCHES), rng.choice(pieces or PATCHES), rng.randbytes(2)])
            pieces[start : start + rng.choice([0, 1, 1, 1, 1, 9, 10**6])] = [patch]
        instance = None
        with suppress(InputError):
            instance = read(files | {name: b"".join(pieces)})
        assert instance is None or read({"a.json": to_json(instance)}) == instance
