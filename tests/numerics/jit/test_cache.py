import os
import shutil
import subprocess
import sys
from pathlib import Path

import netwright

SCRIPT = """
import numpy as np
from netwright.numerics.graph.dijkstra import with_room
from netwright.numerics.jit.decorators import on_compile
with on_compile(lambda: print("compiling")):
    size = len(with_room(np.zeros(1, np.int64), 3))
print(size)
"""


def run_copy(folder, script=SCRIPT, **settings):
    environment = os.environ | {"PYTHONPATH": str(folder), "NETWRIGHT_KERNEL_CACHE": str(folder.parent / "cache")}
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, cwd=folder, env=environment | settings, text=True).split()


def copy_of_package(folder):
    shutil.copytree(Path(netwright.__file__).parent, folder / "netwright", ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def test_copies_share_a_cache_though_the_python_around_a_kernel_differs(tmp_path):
    assert run_copy(copy_of_package(tmp_path / "first"))[0] == "compiling"
    second = copy_of_package(tmp_path / "second")
    module = second / "netwright/numerics/graph/dijkstra.py"
    module.write_text("# edited\n" + module.read_text() + "\ndef unrelated():\n    pass\n")
    assert run_copy(second) == ["6"]


def test_a_kernel_follows_its_constants_and_the_fields_of_its_arguments(tmp_path):
    folder = copy_of_package(tmp_path / "copy")
    (folder / "netwright/numerics/graph/small.py").write_text(
        "from netwright.numerics.jit.decorators import kernel\nfrom netwright.numerics.graph.layout import STEP\n"
        "@kernel\ndef after(pair):\n    return pair.first + STEP\n"
    )
    script = (
        "from netwright.numerics.graph.small import after; from netwright.numerics.graph.layout import Pair\n"
        "print(after(Pair(first=1, second=2)))"
    )
    for fields, step in (("first second", 10), ("second first", 10), ("second first", 200)):
        (folder / "netwright/numerics/graph/layout.py").write_text(
            f"from collections import namedtuple\nPair = namedtuple('Pair', {fields!r})\nSTEP = {step}\n"
        )
        assert run_copy(folder, script, PYTHONDONTWRITEBYTECODE="1") == [str(1 + step)]


def test_editing_a_called_kernel_in_another_package_recompiles_its_callers(tmp_path):
    folder = copy_of_package(tmp_path / "copy")
    header = "from netwright.numerics.jit.decorators import kernel\n"
    callee = header + "@kernel\ndef answer():\n    return {}\n"
    (folder / "netwright/cuts/middle.py").write_text(
        header + "from netwright.numerics.graph import callee\n@kernel\ndef relay():\n    return callee.answer()\n"
    )
    (folder / "netwright/engine/caller.py").write_text(
        header + "from netwright.cuts.middle import (\n    relay,\n)\n@kernel\ndef ask():\n    return relay()\n"
    )
    for answer in (1, 22):
        (folder / "netwright/numerics/graph/callee.py").write_text(callee.format(answer))
        assert run_copy(folder, "from netwright.engine.caller import ask; print(ask())") == [str(answer)]


def test_kernels_run_where_nothing_is_writable(tmp_path):
    folder = copy_of_package(tmp_path / "copy")
    blocked = folder / "netwright/numerics/jit/__pycache__"
    blocked.write_text("a file, where a folder is wanted")
    assert run_copy(folder, NETWRIGHT_KERNEL_CACHE=str(blocked), XDG_CACHE_HOME=str(blocked))[-1] == "6"


def flip_the_middle(content):
    """Inside the machine code, where the file still unpickles."""
    start = content.find(b"\x7fELF") + 1 or len(content) // 2
    return content[:start] + bytes(byte ^ 0xFF for byte in content[start : start + 64]) + content[start + 64 :]


def with_small_kernel(folder):
    folder = copy_of_package(folder)
    (folder / "netwright/numerics/graph/small.py").write_text(
        "from netwright.numerics.jit.decorators import kernel\n@kernel\ndef twice(number):\n    return 2 * number\n"
    )
    return folder


TWICE = """
from netwright.numerics.graph.small import twice
print(twice(21), twice(0.25), "compiled" if twice.stats.cache_misses else "loaded")
"""


def test_a_damaged_cache_is_rebuilt(tmp_path):
    folder = with_small_kernel(tmp_path / "copy")
    run_copy(folder, TWICE)
    for files, damage in (
        ("*.nbi", lambda content: content[: len(content) // 2]),
        ("*.nbc", flip_the_middle),
        ("*.nb?", lambda content: b""),
    ):
        for file in (tmp_path / "cache").rglob(files):
            file.write_bytes(damage(file.read_bytes()))
        assert run_copy(folder, TWICE) == ["42", "0.5", "compiled"]
    assert run_copy(folder, TWICE) == ["42", "0.5", "loaded"]


def test_a_read_only_cache_is_still_read(tmp_path):
    folder = with_small_kernel(tmp_path / "copy")
    run_copy(folder, TWICE)
    # File modes do not hold root back.
    refuse = "import tempfile\ndef refuse(dir):\n    raise OSError(30, 'read-only')\ntempfile.TemporaryFile = refuse\n"
    assert run_copy(folder, refuse + TWICE, XDG_CACHE_HOME=str(tmp_path / "other")) == ["42", "0.5", "loaded"]


def test_a_body_is_compiled_once_for_python_and_for_other_kernels(tmp_path):
    folder = copy_of_package(tmp_path / "copy")
    (folder / "netwright/numerics/graph/small.py").write_text(
        "import numpy as np\nfrom netwright.numerics.jit.decorators import kernel\n"
        "@kernel\ndef ones(count):\n    if count < 0:\n        raise ValueError(count)\n    return np.ones(count)\n"
        "@kernel\ndef size(count):\n    return len(ones(count))\n"
    )
    script = "from netwright.numerics.graph.small import ones, size\nprint(size(2))\n"
    assert run_copy(folder, script) == ["2"]
    script += "print(ones(3).sum(), len(ones._body.stats.cache_misses))\n"
    script += "for each in ones, size:\n    try: each(-1)\n    except ValueError as error: print(error)"
    for _ in ("the entry is compiled", "it is loaded"):
        assert run_copy(folder, script) == ["2", "3.0", "0", "-1", "-1"]
