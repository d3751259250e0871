"""The decorators that compile hot loops.

numba optimises a function again inside every function that calls it, directly or not. Compile
time therefore grows with the depth of the calls, and `inline` keeps them shallow.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from explainer.utils import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True}


def kernel(function: Function) -> Function:
    """For a function that Python calls, or a large one with several callers. Cached on disk."""
    # numba names a cache file after its function, and does not notice edits to other files.
    function.__qualname__ += "_" + _fingerprint(function)
    try:
        compiled = numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:  # there is no folder that numba may write to
        compiled = numba.njit(function, **_OPTIONS)
    kernel_cache.register(compiled)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """For a small function that only compiled code calls. It needs no wrapper for Python."""
    _fingerprint(function)
    return register_jitable(**_OPTIONS)(function)


def inline(function: Function) -> Function:
    """For a function with one or two callers. It is compiled as part of each."""
    _fingerprint(function)
    return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


def _fingerprint(function: Function) -> str:
    return kernel_cache.fingerprint(function.__globals__, f"{numba.__version__} {_OPTIONS}")
