"""A program that follows a release's manual keeps working, and what the release stored opens whole.

To break a promise where users gain, take its line out of `promised.txt`, and give the upgrade step in the changelog.
"""

import csv
import gzip
import io
import json
import shlex
import threading
import zipfile
from contextlib import closing
from pathlib import Path

import pandas
import pytest

import netwright
from app.database.schema import migrate
from benchmarks.stack import Server
from netwright.cli import main
from tests.app.test_migrations import restore
from tests.released.surface import offered
from tests.support.jobs import Api

FIXTURES = Path(__file__).parents[1] / "fixtures"
FIRST, SECOND = FIXTURES / "release-40cae3a", FIXTURES / "release-7289fcb"


def each(name, pattern):
    paths = sorted(FIXTURES.glob(pattern))
    assert paths
    return pytest.mark.parametrize(name, paths, ids=lambda path: str(path.relative_to(FIXTURES)))


def stored(path):
    return json.loads(gzip.decompress(path.read_bytes()))


def solution_beside(workbook):
    return workbook.with_name(f"{workbook.stem}-solution.json.gz")


def lost(old, new, place=""):
    """Where `new` lacks or alters something of `old`. An object may gain fields, and more algorithms may fit."""
    if place.endswith("/algorithms") and isinstance(new, list):
        new = [name for name in new if name in old]
    if place.endswith("/algorithms"):
        # Those that fit an instance are worked out, not the user's own, and more may come to fit.
        new = [name for name in new if name in old]
    if isinstance(old, dict) and isinstance(new, dict):
        return [at for key in old for at in lost(old[key], new.get(key, ...), f"{place}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [at for i, pair in enumerate(zip(old, new, strict=True)) for at in lost(*pair, f"{place}/{i}")]
    return [] if old == new else [f"{place}: {old!r} became {new!r}"[:300]]


def test_a_loss_is_noticed():
    assert lost({"a": [{"b": 1}]}, {"a": [{"b": 1, "c": 2}], "d": 3}) == []
    assert len(lost({"a": [{"b": None}], "c": [1], "d": 2}, {"a": [{}], "c": [], "d": 3})) == 3


@each("release", "release-*")
def test_what_its_manual_names_is_still_there(release, embedded):
    with closing(embedded.workspace()) as api:
        openapi = api.get(f"{api.url}/openapi.json").json()
    assert sorted(set((release / "promised.txt").read_text().splitlines()) - offered(openapi)) == []


@each("workbook", "release-*/*.xlsx")
def test_its_files_open_whole(workbook):
    for suffix in (".json.gz", ".zip", ".xlsx"):
        instance = netwright.read(workbook.with_suffix(suffix))
        assert instance.model_dump(mode="json") == stored(workbook.with_suffix(".json.gz"))
    written = stored(solution_beside(workbook))
    solution = netwright.Solution.model_validate(written)
    assert lost(written, solution.model_dump(mode="json")) == []
    assert netwright.verify(instance, solution) == []


def test_a_solution_of_the_first_release_gains_its_cost_detail_on_loading():
    old, new = (netwright.Solution(**stored(release / "intermodal-solution.json.gz")) for release in (FIRST, SECOND))
    assert old.cost_detail.model_dump() == pytest.approx(new.cost_detail.model_dump())
    assert (old.numbers_parallel_arcs, new.numbers_parallel_arcs) == (False, True)
    # Another program's may have costs at sources or sites, and not say so.
    assert netwright.Solution(status="feasible", cost=old.cost).cost_detail is None


def test_one_design_on_parallel_arcs_is_the_same_in_both_releases():
    old, new = (netwright.Solution(**stored(release / "untidy-solution.json.gz")) for release in (FIRST, SECOND))
    # Without the first of the two arcs, only the id or `parallel` says which one is open.
    del old.open_arcs[0], new.open_arcs[0]
    comparison = netwright.compare(old, new)
    assert (new.open_arcs[0].parallel, comparison.arcs_opened, comparison.arcs_closed) == (2, [], [])


@each("mapping", "release-*/mappings/*.mapping.json")
def test_a_saved_mapping_gives_the_same_instance(mapping):
    name = mapping.with_name(mapping.name.removesuffix(".mapping.json"))
    tables = name if name.is_dir() else name.with_suffix(".xlsx")
    assert netwright.read(tables, mapping=mapping).model_dump(mode="json") == stored(name.with_suffix(".json.gz"))


@each("workbook", "release-*/*.xlsx")
def test_a_solutions_tables_keep_their_columns_and_rows(workbook, tmp_path):
    def tables(path):
        with zipfile.ZipFile(path) as archive:
            texts = {table: archive.read(table).decode("utf-8-sig") for table in archive.namelist()}
        return {table: list(csv.DictReader(io.StringIO(text, newline=""))) for table, text in texts.items()}

    def cells(row, columns):
        # An undirected arc may be given either way round.
        ends = frozenset(row[column] for column in columns if column in ("from", "to"))
        return ends, *(row[column] for column in columns if column not in ("from", "to"))

    solution = netwright.Solution(**stored(solution_beside(workbook)))
    netwright.write_solution(netwright.read(workbook.with_suffix(".json.gz")), solution, tmp_path / "now.zip")
    now = tables(tmp_path / "now.zip")
    for table, rows in tables(workbook.with_name(f"{workbook.stem}-solution.zip")).items():
        assert {cells(row, rows[0]) for row in rows} <= {cells(row, rows[0]) for row in now[table] if rows}


@each("release", "release-*")
def test_its_database_gives_the_same_answers_and_takes_more_work(release, empty_database, tmp_path):
    restore(empty_database, tmp_path, gzip.decompress((release / "database.sql.gz").read_bytes()).decode())
    migrate(empty_database)
    recorded = stored(release / "answers.json.gz")
    url = empty_database.engine.url.render_as_string(hide_password=False)
    server = Server(tmp_path, {"database_url": url, "warm_up": False})
    try:
        with closing(Api(server.url, recorded["key"])) as api:
            for path, answer in recorded["answers"].items():
                assert lost(answer, api.expect(200, "GET", path), path) == []
            for sweep in api.expect(200, "GET", "/sweeps")["items"]:
                table = api.expect(200, "GET", f"/sweeps/{sweep['id']}")
                assert table["of_losses"] is table["items"][0]["name"].startswith("without")
            routed = next(job for job in recorded["answers"]["/jobs"]["items"] if job["algorithm"] == "mip")
            api.expect(202, "POST", f"/jobs/{routed['id']}/retry")
            assert api.ended(routed["id"])["state"] == "succeeded"
            again = api.solved(routed["instance_id"], warm_start_job_id=routed["id"])
            assert again["objective"] <= routed["objective"]
    finally:
        server.kill()


def test_a_python_program(tmp_path):
    lane = netwright.Arc(tail="Lille", head="Ghent", fixed_cost=400, unit_cost=3, capacity=50)
    order = netwright.Commodity(origin="Lille", destination="Ghent", demand=20)
    nodes = [netwright.Node(id="Lille", lat=50.6, lon=3.1), netwright.Node(id="Ghent", lat=51.1, lon=3.7)]
    instance, heard, found = netwright.Instance(nodes=nodes, arcs=[lane], commodities=[order]), [], []
    options = {"algorithm": "auto", "time_limit": 60, "gap": 0, "threads": 1, "seed": 1, "parameters": {}}
    base = netwright.solve(
        instance, **options, on_progress=heard.append, on_solution=found.append, stop=threading.Event()
    )
    assert (base.has_design, base.objective, found[-1].objective, base.open_arcs[0].tail) == (True, 460, 460, "Lille")
    assert isinstance(heard[-1], netwright.Progress)
    assert instance.warnings == []

    grown = netwright.Scenario(demand_factor=2, arcs={"a1": {"fixed_cost": 100}}).apply(instance)
    other = netwright.solve(grown, warm_start=base, design=["a1"])
    assert netwright.compare(base, other).cost_difference.model_dump() == {"fixed": -300, "flow": 60, "rejection": 0}
    assert netwright.verify(grown, other.model_dump(mode="json")) == [] != netwright.verify(grown, base)

    netwright.write(instance, tmp_path / "tables")
    netwright.write_solution(instance, base, tmp_path / "design.geojson")
    netwright.write_report(instance, base, tmp_path / "design.html")
    assert netwright.inspect(tmp_path / "tables").totals.demand == 20
    swept = netwright.sweep(instance, vary={"demand": [1, 2]}, threads=1)
    assert ([point.objective for point in swept.items], swept.solution(-1).objective) == ([460, 520], 520)
    assert netwright.read(tmp_path / "tables", routing="single_path").arcs == instance.arcs
    assert netwright.from_networkx(netwright.to_networkx(instance)) == instance
    arcs = pandas.DataFrame({"from": ["a"], "to": ["b"], "km": [75]})
    supplies = pandas.DataFrame({"id": ["a", "b"], "supply": [1, -1]})
    assert netwright.from_pandas(arcs, None, supplies, columns={"km": "length"}).arcs[0].length == 75

    with pytest.raises(ValueError, match="at least 0") as refusal:
        netwright.Instance(arcs=[{"from": "a", "to": "b", "capacity": -1}])
    assert isinstance(refusal.value, netwright.InputError) and not refusal.value.truncated
    assert refusal.value.errors[0].as_dict()["path"] == "arcs[0].capacity"
    with pytest.raises(netwright.Unsupported):
        netwright.solve(instance, algorithm="cutting_plane")


def test_a_shell_script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = """
        0 convert FROM/europe.xlsx --routing split --decimal point -o tables
        0 verify tables FROM/europe-solution.json.gz
        0 scenario tables --changes FROM/changes.json --force ROT-ANT --arc ROT-ANT unit_cost=1 -o peak.json
        2 verify peak.json FROM/europe-solution.json.gz
        0 solve peak.json --warm-start FROM/europe-solution.json.gz --gap 0.5 --threads 1 --seed 2 -q -o peak.json.gz
        0 solve tables --design FROM/europe-solution.json.gz --algorithm mip --set lp_engine=highs --json
        0 compare FROM/europe-solution.json.gz peak.json.gz --json
        3 solve FROM/alps.zip --time-limit 60
        0 template --example -o filled.xlsx
        0 generate transit filled.xlsx -o timed.json
    """
    for line in script.strip().splitlines():
        code, *arguments = shlex.split(line)
        assert main([word.replace("FROM", str(FIRST)) for word in arguments]) == int(code), line
    assert netwright.read("filled.xlsx").commodities == netwright.read("tables").commodities
