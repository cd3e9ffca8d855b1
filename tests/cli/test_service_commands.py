"""The command works in a project that has its own `app` or `workers`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from netwright.cli import main, service

ROOT = Path(__file__).parents[2]


def netwright(*arguments, folder):
    command = [sys.executable, "-m", "netwright.cli", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NETWRIGHT_HOME": str(folder / "home")}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("theirs", ["app/__init__.py", "workers/__init__.py", "app.py"])
def test_a_shadowed_package_stops_only_the_service(tmp_path, theirs):
    (tmp_path / theirs).parent.mkdir(exist_ok=True)
    (tmp_path / theirs).write_text("raise SystemExit('their code ran')")

    converted = netwright("convert", ROOT / "examples/alps.json", folder=tmp_path)
    assert (converted.returncode, converted.stderr) == (0, "")

    refused = netwright("migrate", folder=tmp_path)
    assert refused.returncode == 2
    assert f"shadowed by {tmp_path / theirs}" in refused.stderr


@pytest.mark.parametrize("command", service.COMMANDS)
def test_a_service_command_has_its_own_help_and_refuses_unknown_flags(command, capsys):
    for flag, code in (("--help", 0), ("--nonsense", 2)):
        with pytest.raises(SystemExit) as ended:
            main([command, flag])
        assert ended.value.code == code
        assert f"usage: netwright {command}" in "".join(capsys.readouterr())
