"""The manual's links lead somewhere, and its examples run."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import netwright
from benchmarks.stack import Server
from netwright.cli import main
from netwright.examples import load_example
from netwright.methods.catalog import ALGORITHMS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"```(sh|python)\n(.*?)```", re.DOTALL)
# The first needs other hosts, and tests/test_deployment.py runs its commands; the second takes hours.
EXAMPLES = [page for page in PAGES if BLOCK.search(page.read_text()) and page.stem not in ("operations", "benchmarks")]
ADDRESS = "http://127.0.0.1:8000"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if name != "auto"])
def test_a_method_page_names_every_parameter(name):
    title = f"`{name}`"
    (page,) = (text for text in map(Path.read_text, ROOT.glob("docs/methods/*.md")) if title in text.splitlines()[0])
    assert [field for field in ALGORITHMS[name].parameters.model_fields if f"`{field}`" not in page] == []


@pytest.fixture
def server(tmp_path):
    if not (shutil.which("curl") and shutil.which("jq")):
        pytest.skip("curl or jq is not installed")
    program = Server(tmp_path, {"home": tmp_path / "home"})
    yield program
    program.kill()


@pytest.mark.parametrize("page", EXAMPLES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, names, script = page.read_text(), {}, ""
    if page.stem == "api":
        text = text.replace(ADDRESS, request.getfixturevalue("server").url)
    for language, code in BLOCK.findall(text):
        if language == "python":
            exec(code, names)
        elif "curl " in code:
            script += code
        else:
            for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
                assert program == "make" or (os.path.basename(program), main(arguments)) == ("netwright", 0)
    if script:
        strict = 'set -eo pipefail; curl() { command curl --silent --fail-with-body --noproxy "*" "$@"; }\n'
        done = subprocess.run(["bash", "-c", strict + script], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stdout[-1000:] + done.stderr


def test_the_tutorial_quotes_what_its_example_gives():
    page, instance = (ROOT / "docs/tutorial.md").read_text(), load_example("distribution")
    swept = netwright.sweep(instance, vary={"open": range(3, 10)}, gap=0, threads=1, progress=False)
    costs = dict(zip(range(3, 10), (point.objective for point in swept.items), strict=True))
    solution = netwright.solve(instance, gap=0, threads=1)
    assert costs.pop(3) is None and min(costs, key=costs.get) == 7 and costs[6] < 1.01 * costs[7]
    figures = sum(each.demand for each in instance.commodities), solution.objective, costs[7]
    depots = [site.id.removesuffix(" DC") for site in solution.open_sites if site.id.endswith(" DC")]
    assert len(depots) == 5 and [each for each in (*depots, *map("{:,.0f}".format, figures)) if each not in page] == []


def test_the_tutorial_quotes_what_its_plan_over_years_gives():
    page, instance = (ROOT / "docs/tutorial.md").read_text(), load_example("growth")
    plan = netwright.solve(instance, threads=1)
    safe = netwright.solve(netwright.Scenario(survive="depots").apply(instance), warm_start=plan, threads=1)
    figures = [f"{cost / 1e6:.2f} million" for cost in (plan.baseline.objective, plan.objective, safe.objective)]
    figures.append(f"{safe.objective / plan.objective - 1:.1%}")
    assert [each for each in figures if each not in page] == []
    assert {site.id for site in safe.open_sites} - {site.id for site in plan.open_sites} == {"Puławy DC"}
