import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import importlib, pkgutil, sys, netwright, netwright.cli
for module in pkgutil.walk_packages(netwright.__path__, "netwright."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
for command in (["convert", "examples/europe.json", "-o", sys.argv[1]], ["solve", sys.argv[1]], ["warmup"]):
    print(netwright.cli.main(command))
"""


def test_without_numbas_compiler_it_imports_reads_and_writes_and_refuses_to_solve(tmp_path):
    command = [sys.executable, "-c", SCRIPT, tmp_path / "europe.json"]
    variables = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    ended = subprocess.run(command, cwd=Path(__file__).parents[3], env=variables, capture_output=True, text=True)
    assert ended.stdout.split() == ["0", "2", "2"], ended.stderr
    assert ended.stderr.count("cannot solve while NUMBA_DISABLE_JIT is set") == 2
