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
from tests.support.network_files import ANSWERS, DIMACS, SAMPLES, asked, read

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
        for name, text in (files | {"README.md": "Some notes.\n", "saved.json": '{"columns": {}}'}).items():
            archive.writestr(f"study/{name}", text)
            (tmp_path / f"{name}.gz").write_bytes(gzip.compress(text.encode()))
    options = {"mapping": next((ANSWERS[name] for name in files if name in ANSWERS), {})}
    expected = network(read(files))
    assert network(read({"study.zip": stream.getvalue()}, **options)) == expected
    assert network(netwright.read(tmp_path, **options)) == expected
    assert network(read(dict(reversed(files.items())))) == expected


@every_format
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r"), ("cp1252", "\r\n")])
def test_encodings_and_line_ends_change_nothing(files, encoding, line_end):
    saved = {name: text.replace("\n", line_end).encode(encoding) for name, text in files.items()}
    assert read(saved, encoding="cp1252") == read(files)


@every_format
def test_a_format_is_known_without_its_extension(files):
    renamed = {name if name.endswith(".csv") else name.partition(".")[0]: text for name, text in files.items()}
    mapping = next((ANSWERS[name] for name in files if name in ANSWERS), {})
    assert read(renamed, mapping=mapping) == read(files)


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


@pytest.mark.parametrize("name", ["warehouses", "dimacs", "geojson"])
def test_every_number_of_a_file_that_draws_no_question_counts(name):
    files = SAMPLES[name]
    before, file = read(files), min(files)
    for number in re.finditer(r"(?<=\s)\d[\d.]*(?=\s)" if name != "geojson" else r"(?<=: )\d+", files[file]):
        changed = files[file][: number.start()] + f"{float(number[0]) + 1:g}" + files[file][number.end() :]
        with suppress(InputError):
            assert read(files | {file: changed}) != before


def test_numbers_beside_a_whole_instance_are_asked_about():
    files = DIMACS | {"extra.csv": "zork,frob\n1,2\n3,4\n", "notes.txt": "Ask Logistics first.\n"}
    assert asked(files) == {"extra": ["ignore"]}
    assert read(files, mapping={"tables": {"extra": "ignore"}}) == read(files, mapping={"leave_out_rest": True})


@pytest.mark.parametrize("mapping", [{"only": {"Year": 2031}}, {"defaults": {"undirected": "yes"}}])
def test_a_choice_that_only_tables_can_follow_is_refused(mapping):
    with pytest.raises(InputError, match="is no table"):
        read(DIMACS, mapping=mapping)


def test_the_routing_of_a_mapping_holds_for_every_format():
    assert read(SAMPLES["warehouses"], mapping={"settings": {"routing": "single_path"}}).routing == "single_path"
