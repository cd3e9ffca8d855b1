"""Fills the kernel cache in the background, with cores that nothing else wants.

Jobs do not wait for it. A solver process compiles for itself any kernel that it needs before this gets there.
"""

import os
import threading

from app.processes.child import Child, connect_to_parent
from app.settings import Settings


def start_warm_up(settings: Settings) -> Child | None:
    if not settings.warm_up:
        return None
    child = Child("workers.warm_up")
    threading.Thread(target=child.wait, name="warm-up-reaper", daemon=True).start()
    return child


def main() -> None:
    with connect_to_parent():
        os.nice(19)
        from netwright.warmup import warm_up

        warm_up()


if __name__ == "__main__":
    main()
