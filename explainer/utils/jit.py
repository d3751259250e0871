"""The decorators that compile hot loops."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy"}

KERNELS: list[Any] = []  # every kernel imported so far


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the code on disk where that is possible."""
    # numba names a cache file after its function and misses edits to a callee in another file.
    function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename).parent)
    try:
        compiled = numba.njit(function, nogil=True, cache=True, **_OPTIONS)
    except RuntimeError:  # there is no folder that numba may write to
        compiled = numba.njit(function, nogil=True, **_OPTIONS)
    KERNELS.append(compiled)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """For a function that only kernels call. It compiles faster, having no entry from Python."""
    return register_jitable(**_OPTIONS)(function)


def inline(function: Function) -> Function:
    return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


def would_gain_from_caching() -> bool:
    """Whether some kernel could be on disk and is not."""
    return any(
        not any(Path(folder).glob(f"*.{compiled.py_func.__qualname__}-*.nbi"))
        for compiled in KERNELS
        if (folder := compiled.stats.cache_path) is not None
    )


@cache
def _fingerprint(folder: Path) -> str:
    """Changes with any kernel in `folder`. A kernel calls only kernels of its own folder."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(folder.glob("*.py")):
        if b"explainer.utils.jit" in (source := path.read_bytes()):
            digest.update(source + str(path.stat().st_mtime).encode())
    return digest.hexdigest()[:8]
