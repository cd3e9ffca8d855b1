import os
import shutil
import subprocess
import sys
from pathlib import Path

import netwright

SCRIPT = """
import numpy as np
from netwright.kernels.dijkstra import with_room
from netwright.kernels.cache import source_key
from netwright.kernels.jit import on_compile
with on_compile(lambda: print("compiling")):
    print(len(with_room(np.zeros(1, np.int64), 3)), source_key("distances"), source_key("volume"))
"""


def run_copy(folder, **settings):
    environment = os.environ | {"PYTHONPATH": str(folder), "NETWRIGHT_KERNEL_CACHE": str(folder.parent / "cache")}
    command = [sys.executable, "-c", SCRIPT]
    return subprocess.check_output(command, cwd=folder, env=environment | settings, text=True).split()


def copy_of_package(folder):
    shutil.copytree(Path(netwright.__file__).parent, folder / "netwright", ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def test_copies_share_a_cache_until_a_callee_is_edited(tmp_path):
    first = run_copy(copy_of_package(tmp_path / "first"))
    second = copy_of_package(tmp_path / "second")
    assert first[0] == "compiling"
    assert run_copy(second) == first[-3:]
    with open(second / "netwright/kernels/dijkstra.py", "a") as callee:
        callee.write("# edited\n")
    *_, caller_key, unrelated_key = run_copy(second)
    assert caller_key != first[-2]
    assert unrelated_key == first[-1]
    with open(second / "netwright/model/network.py", "a") as layout:
        layout.write("# edited\n")
    assert run_copy(second)[-1] != first[-1]


def test_kernels_run_where_nothing_is_writable(tmp_path):
    folder = copy_of_package(tmp_path / "copy")
    blocked = folder / "netwright/kernels/__pycache__"
    blocked.write_text("a file, where a folder is wanted")
    assert run_copy(folder, NETWRIGHT_KERNEL_CACHE=str(blocked), XDG_CACHE_HOME=str(blocked))[-3] == "6"
