"""A process that leaves an engine running ends at once, in good order."""

import gzip
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]

# HiGHS on a market-split problem, which it cannot finish. It keeps calling into Python, and ignores the interrupt.
ABANDON_AN_ENGINE = """
import random, types, highspy
from netwright.numerics.lp.watch import run_watched

def abandon(log=None, seconds=None):
    highs, draw = highspy.Highs(), random.Random(1)
    highs.silent()
    chosen = [highs.addBinary() for _ in range(70)]
    for _ in range(8):
        weights = [draw.randrange(100) for _ in chosen]
        highs.addConstr(sum(weight * x for weight, x in zip(weights, chosen)) == sum(weights) // 2)
    if seconds:
        highs.setOptionValue('time_limit', float(seconds))
    else:
        highs.cbMipInterrupt.subscribe(lambda event: log)
    assert run_watched(highs.run, types.SimpleNamespace(remaining=lambda: 0)) is None
"""


def run(script, folder):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": ""}
    command = [sys.executable, "-c", script]
    patience = float(os.environ.get("NETWRIGHT_TEST_PATIENCE", 240))
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=patience)


@pytest.mark.parametrize(
    ("ending", "code", "complaint"),
    [
        ("pass", 0, []),
        ("raise SystemExit(7)", 7, []),
        ("raise ValueError('theirs')", 1, ["ValueError: theirs"]),
        ("raise KeyboardInterrupt", -signal.SIGINT, ["KeyboardInterrupt"]),
    ],
)
def test_a_script_keeps_its_exit_code_its_output_and_its_exit_handlers(tmp_path, ending, code, complaint):
    before = "import atexit, os; os.register_at_fork(before=os.abort); atexit.register(print, 'first')"
    after = """
logs = [open('log', 'w')]; logs[0].write('held by the engine'); abandon(logs[0])
import gzip; left = gzip.open('left', 'wt'); left.write('open')
atexit.register(print, 'last'); print('said')
"""
    ended = run("\n".join([before, ABANDON_AN_ENGINE, after, ending]), tmp_path)
    assert (ended.returncode, ended.stderr.splitlines()[-1:]) == (code, complaint)
    assert ended.stdout == "said\nlast\nfirst\n"
    assert (tmp_path / "log").read_text() == "held by the engine"
    assert gzip.decompress((tmp_path / "left").read_bytes()) == b"open"


def test_an_engine_may_return_while_the_interpreter_is_taken_apart(tmp_path):
    script = """
import time
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(1)
        print("finalised")
highspy.slow = Slow()
abandon(seconds=1)
raise SystemExit(7)
"""
    ended = run(ABANDON_AN_ENGINE + script, tmp_path)
    assert (ended.returncode, ended.stdout, ended.stderr) == (7, "finalised\n", "")


def test_the_command_ends_with_its_code_with_any_c_library(tmp_path):
    command = """
import netwright.cli
netwright.numerics.lp.watch._GLIBC = None
netwright.cli.main = lambda: abandon() or print("the summary") or 4
netwright.cli.run()
"""
    ended = run(ABANDON_AN_ENGINE + command, tmp_path)
    assert (ended.returncode, ended.stdout, ended.stderr) == (4, "the summary\n", "")
