"""Throwaway Postgres, Redis, servers and workers on free loopback ports, for the service's tests and benchmark."""

import atexit
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import psutil
import psycopg

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[1]
NETWRIGHT = [sys.executable, "-m", "netwright.cli"]


def wait_for(condition: Callable[[], T | None], what: str, seconds: float = 120) -> T:
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds:g} s for {what}")
        time.sleep(0.05)
    return value


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_gone(process: psutil.Process) -> bool:
    """An orphan stays a zombie where nothing reaps it, as in a bare container."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def postgres_programs() -> Path | None:
    """Debian keeps them off the PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found else None


def pgbouncer_program() -> str | None:
    return shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")


def _unprivileged(folder: Path) -> dict[str, Any]:
    """Popen's arguments to run in this folder. Postgres and PgBouncer refuse to run as root."""
    popen: dict[str, Any] = {"cwd": folder, "env": {"LC_ALL": "C"}}
    if os.geteuid() == 0:
        shutil.chown(folder, "nobody")
        popen["user"] = "nobody"
    return popen


def environment(settings: Mapping[str, object]) -> dict[str, str]:
    """This process's, with these settings in place of any of its own that would reach another service."""
    own = tuple(f"NETWRIGHT_{name}" for name in ("HOME", "DATABASE_URL", "BROKER_URL", "URL", "API_KEY"))
    inherited = {name: value for name, value in os.environ.items() if name not in own}
    chosen = {f"NETWRIGHT_{name.upper()}": str(value) for name, value in settings.items()}
    return inherited | {"PYTHONPATH": str(ROOT)} | chosen


class Program:
    """A process that can be killed and started again, with its output in a file."""

    stop_signal = signal.SIGTERM
    ready_line = ""

    def __init__(self, command: Sequence[str], log: Path, **popen: Any) -> None:
        self.command, self.log, self._popen = list(command), log, popen
        self.start()
        atexit.register(self.kill)

    def start(self) -> None:
        with self.log.open("ab") as output:
            self._log_start = output.tell()
            self.process = subprocess.Popen(self.command, stdout=output, stderr=output, **self._popen)

    def await_ready(self) -> re.Match[str]:
        def ready() -> re.Match[str] | None:
            output = self.log.read_bytes()[self._log_start :].decode(errors="replace")
            if self.process.poll() is not None:
                raise RuntimeError(f"{self.command} exited with {self.process.returncode}:\n{output}")
            return re.search(self.ready_line, output)

        return wait_for(ready, f"{self.command} to start")

    def children(self, module: str = "") -> list[psutil.Process]:
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if not is_gone(child) and module in " ".join(child.cmdline()):
                    found.append(child)
        return found

    def solver(self) -> psutil.Process:
        return wait_for(lambda: self.children("workers.solver_main"), "a solver process")[0]

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def stop(self) -> int:
        self.process.send_signal(signal.SIGCONT)
        self.process.send_signal(self.stop_signal)
        try:
            return self.process.wait(timeout=60)
        finally:
            self.kill()


class Postgres(Program):
    # Its immediate shutdown, which is a crash as far as clients and recovery go.
    stop_signal = signal.SIGQUIT
    ready_line = "ready to accept connections"

    def __init__(self, *, fsync: bool) -> None:
        programs = postgres_programs()
        if programs is None:
            raise FileNotFoundError("Postgres is not installed")
        self._folder = Path(tempfile.mkdtemp(prefix="netwright-postgres-"))
        popen = _unprivileged(self._folder)
        data, self.port = str(self._folder / "data"), free_port()
        initdb = [str(programs / "initdb"), "-D", data, "-U", "netwright", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run(initdb, check=True, capture_output=True, **popen)
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", "", *([] if fsync else ["-F"])]
        super().__init__([str(programs / "postgres"), "-D", data, *options], self._folder / "log", **popen)
        self.await_ready()

    def new_database(self, encoding: str = "UTF8") -> str:
        name, server = f"db_{secrets.token_hex(4)}", f"postgresql://netwright@127.0.0.1:{self.port}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
        return f"{server}/{name}"

    def close(self) -> None:
        self.stop()
        shutil.rmtree(self._folder)


class PgBouncer(Program):
    """In transaction mode, with so few connections to Postgres that its clients must share them."""

    ready_line = "process up"

    def __init__(self, postgres: Postgres) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="netwright-pgbouncer-"))
        self._behind, self.port = postgres.port, free_port()
        (self._folder / "ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port} user=netwright\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\ndefault_pool_size = 2\n"
        )
        super().__init__([str(pgbouncer_program()), "ini"], self._folder / "log", **_unprivileged(self._folder))
        self.await_ready()

    def url_of(self, database_url: str) -> str:
        return database_url.replace(f":{self._behind}/", f":{self.port}/")

    def close(self) -> None:
        self.kill()
        shutil.rmtree(self._folder)


class Redis(Program):
    ready_line = "Ready to accept connections"

    def __init__(self, folder: Path, tls: tuple[Path, Path] | None = None) -> None:
        """`tls` is a certificate and its key."""
        port, password = free_port(), secrets.token_hex(8)
        self.url = f"{'rediss' if tls else 'redis'}://:{password}@127.0.0.1:{port}/0"
        options = ["--bind", "127.0.0.1", "--port", "0" if tls else str(port), "--save", "", "--requirepass", password]
        if tls:
            options += ["--tls-port", str(port), "--tls-auth-clients", "no"]
            options += ["--tls-cert-file", str(tls[0]), "--tls-key-file", str(tls[1])]
        super().__init__(["redis-server", *options], folder / "redis.log", cwd=folder)
        self.await_ready()


class Server(Program):
    """`netwright serve`. It keeps its port when started again."""

    ready_line = r"http://127\.0\.0\.1:(\d+)"

    def __init__(self, folder: Path, settings: Mapping[str, object]) -> None:
        self.settings = {"home": folder / "home", "warm_up": False, **settings}
        log = folder / f"server-{secrets.token_hex(3)}.log"
        super().__init__([*NETWRIGHT, "serve", "--port", "0"], log, cwd=folder, env=environment(self.settings))
        self.url, self.command[-1] = self.await_ready().group(0, 1)


class Worker(Program):
    """`netwright worker`."""

    ready_line = "worker started"

    def __init__(self, folder: Path, settings: Mapping[str, object]) -> None:
        log = folder / f"worker-{secrets.token_hex(3)}.log"
        super().__init__([*NETWRIGHT, "worker"], log, cwd=folder, env=environment({"warm_up": False, **settings}))


def run_netwright(arguments: Sequence[str], settings: Mapping[str, object]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [*NETWRIGHT, *arguments], env=environment(settings), capture_output=True, text=True, timeout=600
    )
