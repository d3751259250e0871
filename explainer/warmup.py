"""Import the slow libraries and compile the kernels before anyone waits for them."""

import contextlib
import gc
import os
import subprocess
import sys
import threading
from importlib import import_module

from explainer.builders.methods import METHODS
from explainer.utils.importing import importing

_warm, _warm_or_compiling = threading.Event(), threading.Event()
_started, _rest_started = threading.Lock(), threading.Lock()


def import_libraries() -> None:
    """Those that every page needs."""
    with importing():
        for module in ("pandas", "explainer.builders.fitting", "numba"):
            import_module(module)
        gc.freeze()


def is_warm() -> bool:
    return _warm.is_set()


def wait_unless_compiling(seconds: float) -> None:
    """Kernels that are on disk load in a moment, which is worth waiting for."""
    _warm_or_compiling.wait(seconds)


def needs_compiling(*methods: str) -> bool:
    """Whether these methods have kernels that could be on disk and are not."""
    from explainer.builders.fitting import builder

    for method in methods:
        builder(method)
    kernels = sys.modules.get("explainer.utils.jit")  # absent if none of them has any
    return kernels is not None and bool(kernels.would_gain_from_caching())


def warm_up() -> None:
    """Compile every kernel, or load it from disk, by running each method on a few rows."""
    if is_warm():
        return
    # Imported here, so that asking `is_warm` costs no slow import.
    import numpy as np

    from explainer.builders.fitting import grow_tree
    from explainer.clustering.reference import centers_reference
    from explainer.reading.formats.scanning import scan_records

    X = np.random.default_rng(0).random((40, 2)) + np.arange(40)[:, None] % 3  # three groups
    reference = centers_reference(X, X[:3], None)
    for method in METHODS:
        if method != "cart":  # it has no kernel, and would import scikit-learn
            grow_tree(X, None, reference, 4, method, "quick")
    scan_records(b"1\n", ",", 1, [0])
    _warm.set()
    _warm_or_compiling.set()


def start_warm_up() -> None:
    """Warm up in the background, once a process."""
    if _started.acquire(blocking=False):
        threading.Thread(target=_warm_up_gently, name="warm-up", daemon=True).start()


def start_importing_the_rest() -> None:
    """A small sample needs no scikit-learn, but an upload will. Call it once a page is drawn."""
    if _rest_started.acquire(blocking=False):
        threading.Thread(target=_import_the_rest, name="imports", daemon=True).start()


def _import_the_rest() -> None:
    with importing():
        import_module("sklearn.cluster")


def _warm_up_gently() -> None:
    """numba's compiler holds the GIL for seconds, so a child fills the cache and we load it."""
    import_libraries()
    if not is_warm() and needs_compiling(*METHODS):
        _warm_or_compiling.set()
        _compile_in_child()
    warm_up()


def _compile_in_child() -> None:
    """If this fails, `warm_up` compiles here, and shows the error if there is one."""
    with contextlib.suppress(OSError):
        subprocess.run(
            [sys.executable, "-P", "-c", "from explainer.warmup import warm_up; warm_up()"],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
