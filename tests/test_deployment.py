"""The ways to install and deploy. No container is built: the compose file's commands run as plain processes."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack

import pytest
import yaml

from benchmarks.stack import NETWRIGHT, ROOT, Program, Server, environment, free_port, run_netwright
from tests.support.jobs import TINY_OPTIMUM, Api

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


def test_the_compose_files_commands_run_a_job(postgres, start_redis, tmp_path):
    def command(service):
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", port) for word in SERVICES[service]["command"][1:]]

    port = str(free_port())
    with ExitStack() as stack:
        redis = start_redis()
        stack.callback(redis.kill)
        settings = {"database_url": postgres.new_database(), "broker_url": redis.url}
        assert set(SERVICES["api"]["environment"]) == {f"NETWRIGHT_{name.upper()}" for name in settings}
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
        subprocess.run([sys.executable, "-c", probe], check=True, env=os.environ | {"no_proxy": "*"})
        assert run_netwright(SERVICES["worker"]["healthcheck"]["test"][2:], settings).returncode == 0
        assert (worker.stop(), server.stop()) == (0, 0)
