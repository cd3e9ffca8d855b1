import gzip
import json
import random
from contextlib import suppress

import pytest

import netwright
from netwright import InputError
from netwright.errors import TooLarge
from netwright.examples import load_example
from netwright.formats import export_instance, read_files, to_json
from netwright.model.limits import Limits
from tests.support.faults import refusal

DOW = " MULTIGEN.DAT:\n 4 2 1\n 1 2 10 1500 12000 1 1\n 2 3 2.5 40 90\n 1 3 12\n"
STP = """33D32945 STP File, STP Format Version 1.0
SECTION Graph
Nodes 3
Edges 1
Arcs 1
E 1 2 15
A 2 3 2.5
END
Section Terminals
Terminals 3
T 1
t 2
T 3
End
SECTION Coordinates
DD 1 -4 9
END
EOF
"""
JSON = (
    '{\n"arcs": [{"from": "Zürich", "to": 2}],\n"commodities": [{"origin": "Zürich", "destination": 2, "demand": 1}]\n}'
)
SAMPLES = {"a.dow": DOW, "a.stp": STP, "a.json": JSON}


def read(name, content, **options):
    return read_files([(name, content.encode() if isinstance(content, str) else content)], **options)


def test_a_canad_file_keeps_its_numbers_and_order():
    instance = read("c1.dow", DOW, routing="single_path")
    assert (instance.name, instance.routing, len(instance.nodes)) == ("c1", "single_path", 4)
    arcs = [(a.id, a.tail, a.head, a.unit_cost, a.capacity, a.fixed_cost) for a in instance.arcs]
    assert arcs == [("a1", "1", "2", 10, 1500, 12000), ("a2", "2", "3", 2.5, 40, 90)]
    assert [(k.origin, k.destination, k.demand) for k in instance.commodities] == [("1", "3", 12)]


def test_the_first_terminal_or_the_root_supplies_the_others():
    instance = read("a.stp", STP)
    assert [(node.supply, node.x) for node in instance.nodes] == [(2, -4), (-1, None), (-1, None)]
    assert [(arc.fixed_cost, arc.undirected) for arc in instance.arcs] == [(15, True), (2.5, False)]
    assert [node.supply for node in read("a.stp", STP.replace("T 3", "T 3\nRoot 2")).nodes] == [-1, 2, -1]


@pytest.mark.parametrize("name", SAMPLES)
def test_encoding_line_ends_gzip_and_a_missing_extension_change_nothing(name):
    text = SAMPLES[name]
    expected = read(name, text)
    for content in (text.encode("utf-16"), text.encode("utf-8-sig"), text.encode("cp1252"), text.replace("\n", "\r")):
        assert read(name, content) == expected
    assert read(f"{name}.gz", gzip.compress(text.encode())) == read("a", text) == expected


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "words"),
    [
        ("a.dow", " 1 3 12\n", "", 4, "ends after 2 of 2 arcs and 0 of 1"),
        ("a.dow", "4 2 1", "4 3 1", 5, "expected arc 3 of 3"),
        ("a.dow", "4 2 1", "4 2 0", 5, "is past"),
        ("a.dow", "4 2 1", "4 2", 2, "whole numbers that count"),
        ("a.dow", "1 3 12", "1 9 12", 5, "no node 9"),
        ("a.dow", "40", "forty", 4, "capacity: must be a number"),
        ("a.dow", "90", "-90", 4, "fixed_cost: must be at least 0"),
        ("a.dow", "1500", "1,500", 3, "ambiguous"),
        ("a.stp", "Edges 1", "Edges 2", 4, "declares 2 edges, but lists 1"),
        ("a.stp", "E 1 2 15", "E 1 2", 6, "two nodes and a cost"),
        ("a.stp", "T 1", "TP 1 30", 11, "prize-collecting"),
        ("a.stp", "Coordinates", "MaximumDegrees", 15, "degree-constrained"),
        ("a.stp", "Coordinates", "NodeWeights", 15, "node-weighted"),
        ("a.stp", "Arcs 1", "HopLimit 4", 5, "hop-constrained"),
        ("a.json", "2}]", "2},]", 2, "comma"),
        ("a.json", '"to": 2', '"to": 2, "to": 3', None, "appears twice"),
        ("a.json", '"demand": 1', '"demand": NaN', None, "commodities[0].demand: must be a finite number"),
        ("a.json", '"demand": 1', '"demand": 1, "metadata": {"a": "\\ud800"}', None, "half of a character"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line_and_cause(name, old, new, line, words):
    fault = refusal(read, name, SAMPLES[name].replace(old, new)).errors[0]
    assert (fault.file, fault.row) == (name, line) and words in str(fault)


def test_json_reports_field_errors_and_unknown_nodes_together():
    data = json.loads(JSON)
    data["arcs"][0] |= {"capacity": "inf", "fixedcost": 3}
    data["commodities"][0]["origin"] = "Sete"
    error = refusal(read, "a.json", json.dumps(data))
    assert [fault.path for fault in error.errors] == ["arcs[0].fixedcost", "commodities[0].origin"]


@pytest.mark.parametrize(
    ("name", "content", "limits"),
    [
        ("a.json.gz", gzip.compress(b" " * 10_000), Limits(unpacked_bytes=5000)),
        ("a.json", "[" * 100_000, Limits()),
        ("a.json", JSON, Limits(json_depth=2)),
        ("a.json", JSON, Limits(nodes=1)),
        ("a.dow", DOW, Limits(arcs=1)),
        ("a.stp", STP.replace("Nodes 3", "Nodes 3000000000"), Limits()),
    ],
    ids=["gzip", "recursion", "depth", "nodes", "arcs", "declared nodes"],
)
def test_input_past_a_limit_is_too_large(name, content, limits):
    with pytest.raises(TooLarge):
        read(name, content, limits=limits)


def test_a_missing_file_or_a_folder_of_instances_is_refused(tmp_path):
    assert "cannot be read" in str(refusal(netwright.read, tmp_path / "none.json"))
    for name, text in SAMPLES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert "3 instances" in str(refusal(netwright.read, tmp_path))


@pytest.mark.parametrize("name", [*SAMPLES, "arcs.csv", "a.zip", "a.xlsx"])
def test_a_damaged_file_gives_a_sound_instance_or_an_input_error(name):
    rng, others = random.Random(name), []
    if name == "arcs.csv":
        original = b'from,to,fixed_cost,undirected,metadata\nA,B,"1,5",yes,"{""a"": 1}"\nB,C,2,no,\n'
        others = [("commodities.csv", b"origin,destination,demand\nA,B,1")]
    else:
        original = (
            SAMPLES[name].encode() if name in SAMPLES else export_instance(load_example("alps"), name[2:]).content
        )
    for _ in range(20 if name == "a.xlsx" else 300):
        start = rng.randrange(len(original))
        patch = rng.choice([b"", b"\n", b'"', b",", b"-", b"1e999", b"9" * 30, b"{", b"\xb2", rng.randbytes(1)])
        content = original[:start] + patch + original[start + rng.choice([0, 1, 1, 5, 10**6]) :]
        instance = None
        with suppress(InputError):
            instance = read_files([(name, content), *others])
        assert instance is None or read("a.json", to_json(instance)) == instance


@pytest.mark.parametrize(
    ("path", "sizes"),
    [
        ("canad/c33.dow", (20, 228, 39)),
        ("steinlib/b01.stp", (50, 63, 0)),
        ("samples/pace-track2-001.gr", (74, 146, 0)),
        ("fcnetlib/beasleyC3", (500, 1250, 0)),
    ],
)
def test_published_files_are_read_without_warnings(shared, path, sizes):
    instance = netwright.read(shared / "data" / path)
    assert (len(instance.nodes), len(instance.arcs), len(instance.commodities), instance.warnings) == (*sizes, [])
