"""Import a slow library where it is first needed, from any thread."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.RLock()


@contextmanager
def importing() -> Iterator[None]:
    """Two threads that import one large package at once can each see it half made."""
    with _lock:
        collecting = gc.isenabled()
        gc.disable()  # modules make a great many objects and no garbage
        try:
            yield
        finally:
            if collecting:
                gc.enable()
