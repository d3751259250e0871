"""Compile the kernels before anyone waits for them."""

import contextlib
import os
import subprocess
import sys
import threading

import numpy as np

from explainer.builders.fitting import grow_tree
from explainer.builders.methods import METHODS
from explainer.builders.options import TreeOptions
from explainer.clustering.reference import centers_reference

_warm, _warm_or_compiling = threading.Event(), threading.Event()
_started = threading.Lock()


def is_warm() -> bool:
    return _warm.is_set()


def wait_unless_compiling(seconds: float) -> None:
    """Kernels that are on disk load in a moment, which is worth waiting for."""
    _warm_or_compiling.wait(seconds)


def needs_compiling(*methods: str) -> bool:
    """Whether these methods have kernels that could be on disk and are not."""
    for method in methods:
        METHODS[method].builder()
    kernels = sys.modules.get("explainer.utils.jit")  # absent if none of them has any
    return kernels is not None and bool(kernels.would_gain_from_caching())


def warm_up() -> None:
    """Compile every kernel, or load it from disk, by running each method on a few rows."""
    if is_warm():
        return
    X = np.random.default_rng(0).random((40, 2)) + np.arange(40)[:, None] % 3  # three groups
    reference = centers_reference(X, X[:3], None)
    for method in METHODS:
        grow_tree(X, None, reference, 4, TreeOptions(method=method, effort="quick"))
    _warm.set()
    _warm_or_compiling.set()


def start_warm_up() -> None:
    """Warm up in the background, once a process."""
    if _started.acquire(blocking=False):
        threading.Thread(target=_warm_up_gently, name="warm-up", daemon=True).start()


def _warm_up_gently() -> None:
    """numba's compiler holds the GIL for seconds, so a child fills the cache and we load it."""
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
