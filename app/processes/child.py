"""Starting a child process and exchanging pickled messages with it.

This is `subprocess` rather than `multiprocessing`, which would run the parent's main script again and leave a tracker
process behind.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path

import psutil

_PR_SET_PDEATHSIG = 1

# Linux signals a child when the *thread* that started it ends, so one lasting thread starts them all.
_starter = ThreadPoolExecutor(max_workers=1, thread_name_prefix="child-starter")


class Child:
    """The parent's end. `module` is run as a script, and calls `connect_to_parent`."""

    def __init__(self, module: str) -> None:
        self.connection, far_end = Pipe()
        with far_end:
            self._process = _starter.submit(
                subprocess.Popen,
                # -P: a folder named `app` in the user's working directory must not stand in for ours.
                [sys.executable, "-P", "-m", module, str(far_end.fileno()), str(os.getpid())],
                stdin=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                env=_environment(),
                # Ctrl-C is for the parent, which decides what becomes of the work.
                process_group=0,
            ).result()
        self.pid = self._process.pid

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def wait(self) -> None:
        self._process.wait()

    def resident_bytes(self) -> int:
        try:
            return psutil.Process(self.pid).memory_info().rss
        except psutil.Error:
            return 0

    def cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=2)
        code = self._process.returncode
        if code is None:
            return "stopped answering"
        if code == -signal.SIGKILL:
            return "was killed (SIGKILL), perhaps by the system for want of memory"
        return f"crashed ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}"

    def kill(self) -> None:
        self._process.kill()
        self.connection.close()
        # A large process takes a while to give its memory back, and nobody need wait for that.
        try:
            self._process.wait(timeout=0.1)
        except subprocess.TimeoutExpired:
            threading.Thread(target=self.wait, name="child-reaper").start()


def _environment() -> dict[str, str]:
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    # Children read users' files, and have no use for credentials.
    for secret in ("NETWRIGHT_DATABASE_URL", "NETWRIGHT_BROKER_URL", "NETWRIGHT_API_KEY"):
        environment.pop(secret, None)
    root = Path(__file__).parents[2]
    if (root / "pyproject.toml").exists():
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(root), environment.get("PYTHONPATH")]))
    return environment


def connect_to_parent() -> Connection:
    """The child's end. From here on the process dies when its parent does, however that dies."""
    descriptor, parent = map(int, sys.argv[1:3])
    # A service manager signals every process of the unit; the parent must hand the job back first.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        # When memory runs out, the system should pick this process and spare the one that can recover.
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
    # This covers other systems, and a parent that died before the call above.
    threading.Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()
    return Connection(descriptor)


def _exit_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
