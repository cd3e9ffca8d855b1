"""The manual's links lead somewhere, and the examples on its first pages run."""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

from app.cli import main
from netwright.algorithms.catalog import ALGORITHMS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUN = ["README.md", "docs/solving.md", "docs/methods/lagrangian.md", "docs/methods/mip.md"]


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
    page = (ROOT / f"docs/methods/{name}.md").read_text()
    assert [field for field in ALGORITHMS[name].parameters.model_fields if f"`{field}`" not in page] == []


@pytest.mark.parametrize("page", RUN)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(code, {})
            continue
        for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
            if os.path.basename(program) == "netwright":
                assert main(arguments) == 0
