"""Which kernels are on disk, and which files there are out of date. It does not import numba."""

import hashlib
import inspect
from contextlib import suppress
from numbers import Number
from pathlib import Path
from typing import Any

KERNELS: list[Any] = []  # every kernel imported so far
_fingerprints: dict[str, str] = {}  # by name, for each module that has compiled functions


def fingerprint(namespace: dict[str, Any], compiler: str) -> str:
    """A hash of a module's source, and of the compiled functions and numbers that it imports."""
    if namespace["__name__"] not in _fingerprints:
        inputs = [compiler, Path(namespace["__file__"]).read_text(encoding="utf-8")]
        for value in namespace.values():
            if isinstance(value, Number):
                inputs.append(str(value))
            elif (module := inspect.getmodule(value)) and module.__name__ in _fingerprints:
                inputs.append(_fingerprints[module.__name__])
        digest = hashlib.sha256("\n".join(inputs).encode())
        _fingerprints[namespace["__name__"]] = digest.hexdigest()[:8]
    return _fingerprints[namespace["__name__"]]


def register(kernel: Any) -> None:
    """Remember a kernel, and delete the files that other versions of its module left."""
    KERNELS.append(kernel)
    if folder := kernel.stats.cache_path:
        module = Path(kernel.py_func.__code__.co_filename).stem
        for path in Path(folder).glob(f"{module}.*.nb[ic]"):
            if _fingerprints[kernel.__module__] not in path.name:
                with suppress(OSError):
                    path.unlink()


def is_incomplete() -> bool:
    """Whether some kernel could be on disk and is not."""
    return any(
        not any(Path(folder).glob(f"*.{kernel.py_func.__qualname__}-*.nbc"))
        for kernel in KERNELS
        if (folder := kernel.stats.cache_path)
    )
