"""The ways to install and deploy. No container is built: the compose file's commands run as plain processes."""

import json
import os
import re
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import yaml
from packaging.requirements import Requirement

from benchmarks.stack import NETWRIGHT, ROOT, Program, Server, environment, free_port, run_netwright
from netwright.cli import main
from tests.support.jobs import TINY, TINY_OPTIMUM, Api

COMPOSE = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
# Dependencies and the build tool are those already installed, so that nothing is downloaded.
OFFLINE = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--disable-pip-version-check"]


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *OFFLINE], check=True)


class Serving(Program):
    ready_line = Server.ready_line


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_main_job_outside_the_checkout(source, tmp_path):
    if source == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        (requirement,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    site = tmp_path / "site"
    pip("install", requirement, "--target", site, "--no-compile")
    variables = environment({"home": tmp_path / "home", "warm_up": False}) | {"PYTHONPATH": str(site)}
    origins = [sys.executable, "-c", "import app, netwright, workers; print(app.__file__, netwright.__file__)"]
    found = subprocess.check_output(origins, cwd=tmp_path, env=variables, text=True)
    assert found.count(str(site)) == 2

    server = Serving(
        [site / "bin" / "netwright", "serve", "--port", "0"], tmp_path / "log", cwd=tmp_path, env=variables
    )
    try:
        api = Api(server.await_ready().group())
        example = api.get("/template?example=true").content
        instance_id = api.expect(201, "POST", "/instances?filename=example.xlsx", content=example)["id"]
        job = api.solved(instance_id, gap=0.5)
        assert api.verified_solution(job, api.get(f"/instances/{instance_id}/data").json())["open_arcs"]
    finally:
        server.kill()


def test_the_compose_file_has_no_default_secret_and_publishes_only_the_api():
    assert set(re.findall(r"\$\{\w*PASSWORD(..)", COMPOSE)) == {":?"}
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["migrate"]
    assert re.findall(r"^USER (\w+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["netwright"]


def test_every_setting_in_the_env_file_reaches_netwrights_read_only_containers():
    for service in (SERVICES[name] for name in ("migrate", "api", "worker")):
        assert [entry["path"] for entry in service["env_file"]] == [".env"]
        assert (service["read_only"], service["tmpfs"]) == (True, ["/tmp"])
        for name, value in service["environment"].items():
            assert not name.startswith("NETWRIGHT_") or value.startswith(f"${{{name}:-")


def test_every_containers_log_rotates():
    for service in SERVICES.values():
        assert service["logging"]["options"].keys() == {"max-size", "max-file"}


def test_large_uploads_and_workbooks_need_no_tmp(tmp_path):
    # File modes do not hold root back, so Python is left without its usual places instead.
    (tmp_path / "sitecustomize.py").write_text(
        "import os, tempfile\ntempfile._candidate_tempdir_list = lambda: [os.environ.get('TMPDIR', '/no/such')]\n"
    )
    variables = environment({"home": tmp_path / "home", "warm_up": False}) | {"PYTHONPATH": f"{tmp_path}:{ROOT}"}
    variables.pop("TMPDIR", None)
    server = Serving([*NETWRIGHT, "serve", "--port", "0"], tmp_path / "log", env=variables)
    try:
        api = Api(server.await_ready().group())
        padded = json.dumps(TINY) + " " * 2_000_000
        stored = api.expect(201, "POST", "/instances", files={"file": ("tiny.json", padded)})
        for path in ("/template", f"/instances/{stored['id']}/data?format=xlsx"):
            assert api.get(path).content.startswith(b"PK")
    finally:
        server.kill()


@pytest.mark.parametrize(
    ("system", "processor", "package", "versions"),
    [
        ("win32", "AMD64", "uvloop", []),
        ("linux", "x86_64", "uvloop", ["0.62.1", "0.68.1", "10"]),
        ("darwin", "x86_64", "numba", ["0.62.1"]),
        ("darwin", "arm64", "numba", ["0.62.1", "0.68.1"]),
        ("linux", "x86_64", "ortools", []),
    ],
)
def test_no_platform_is_asked_for_a_build_that_it_lacks_or_that_would_break_us(system, processor, package, versions):
    listed = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    platform = {"sys_platform": system, "platform_machine": processor}
    asked = [each for each in listed if each.name == package and (not each.marker or each.marker.evaluate(platform))]
    tried = ("0.62.1", "0.68.1", "10")
    assert [each for each in tried if asked and all(each in one.specifier for one in asked)] == versions


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_on_windows_the_service_says_that_it_cannot_run(command, monkeypatch, capsys):
    monkeypatch.setattr("app.processes.system.sys", SimpleNamespace(platform="win32"))
    assert main([command]) == 2
    assert "does not run on Windows" in capsys.readouterr().err


def test_the_compose_files_commands_run_a_job(postgres, start_redis, tmp_path):
    def command(service):
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", port) for word in SERVICES[service]["command"][1:]]

    port = str(free_port())
    with ExitStack() as stack:
        redis = start_redis()
        stack.callback(redis.kill)
        settings = {"database_url": postgres.new_database(), "broker_url": redis.url}
        given = {name for name, value in SERVICES["api"]["environment"].items() if value}
        assert given == {f"NETWRIGHT_{name.upper()}" for name in settings}
        too_early = run_netwright(command("worker"), settings)
        assert (too_early.returncode, "netwright migrate" in too_early.stderr) == (2, True)

        assert run_netwright(command("migrate"), settings).returncode == 0
        key = run_netwright(["keys", "create"], settings).stdout.strip()
        variables = environment(settings | {"warm_up": False})
        server, worker = (
            Serving([*NETWRIGHT, *command(name)], tmp_path / name, env=variables) for name in ("api", "worker")
        )
        stack.callback(server.kill)
        stack.callback(worker.kill)
        assert Api(server.await_ready().group(), key).solved()["objective"] == pytest.approx(TINY_OPTIMUM)
        probe = SERVICES["api"]["healthcheck"]["test"][-1].replace("8000", port)
        subprocess.run(
            [sys.executable, "-c", probe],
            check=True,
            env=os.environ | {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": ""},
        )
        assert run_netwright(SERVICES["worker"]["healthcheck"]["test"][2:], settings).returncode == 0
        assert (worker.stop(), server.stop()) == (0, 0)
