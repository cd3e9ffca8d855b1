"""Questions are asked in a terminal, and elsewhere name the flags that answer them."""

import io
import json
import re
import shlex
import sys
from pathlib import Path

import pytest

from netwright.cli import main
from tests.support.network_files import TNTP


@pytest.fixture
def convert(tmp_path, monkeypatch, capsys):
    """Converts a road network that draws two questions. With `typed`, it runs in a terminal."""
    monkeypatch.chdir(tmp_path)
    for name, text in TNTP.items():
        Path(name).write_text(text)

    def run(flags="", typed=None):
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed or ""))
        for stream in (sys.stdin, sys.stderr):
            monkeypatch.setattr(stream, "isatty", lambda: typed is not None, raising=False)
        code = main(["convert", *TNTP, *shlex.split(flags)])
        out, errors = capsys.readouterr()
        tolled = json.loads(out)["arcs"][2] if out else None
        return code, tolled and (tolled.get("capacity"), tolled["unit_cost"]), errors

    return run


def test_a_script_is_told_the_flags_and_they_work(convert):
    code, _, errors = convert()
    assert code == 2 and [line.startswith("error: ") for line in errors.splitlines()] == [True] * 3
    second_answers = re.findall(r", or (--.*?) \(", errors)
    assert convert(" ".join(second_answers[:2]))[:2] == (0, (32, 55))
    assert errors.endswith("--leave-out-rest\n") and convert("--leave-out-rest")[:2] == (0, (None, 5))


def test_a_terminal_is_asked_and_may_save_its_answers(convert):
    code, read, errors = convert(typed="7\n2\n3\n\n0.1\ntown_net.tntp\nkept.json\n")
    assert (code, read) == (0, (32, 10))
    assert "Question 2 of 2" in errors and "town_net.tntp exists already" in errors
    assert convert("--mapping kept.json")[:2] == (0, (32, 10))


@pytest.mark.parametrize("typed", ["all\n\n", "\n\n\n"])
def test_enter_takes_the_likely_answer_and_all_leaves_out_the_rest(convert, typed):
    assert convert(typed=typed)[:2] == (0, (None, 5))
    assert not list(Path().glob("*.json"))


@pytest.mark.parametrize("typed", ["", "q\n", "2\n"])
def test_a_user_who_stops_gets_no_answer(convert, typed):
    code, read, errors = convert(typed=typed)
    assert (code, read) == (2, None) and "--setting 'toll factor=0'" in errors
