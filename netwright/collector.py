"""Work that makes objects by the million, which Python's garbage collector would walk again and again in vain."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused(are_lasting: bool = False) -> Iterator[None]:
    """Objects that `are_lasting`, and have no cycles, are spared the next collections too."""
    was_on = gc.isenabled()
    if was_on:  # otherwise another thread has paused it, and may have resumed it by now
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            if are_lasting and not gc.get_freeze_count():
                # This moves them to the oldest generation.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
