"""How much memory an object keeps alive."""

import gc
import sys
from types import FunctionType, ModuleType

import numpy as np
import pandas as pd

_SHARED = (type, ModuleType, FunctionType)  # these lead to the whole program
_COUNTED_BY_PARTS = (pd.DataFrame, pd.Series, pd.Index, pd.api.extensions.ExtensionArray)


def footprint(root: object) -> int:
    """About how many bytes `root` and all that it refers to take. Shared parts count once."""
    seen: dict[int, object] = {}  # holding them keeps their ids from being used again
    waiting, total = [root], 0
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, _SHARED):
            continue
        seen[id(item)] = item
        total += 0 if isinstance(item, _COUNTED_BY_PARTS) else sys.getsizeof(item)
        waiting += gc.get_referents(item)
        if isinstance(item, np.ndarray):  # the garbage collector does not look inside one
            waiting.append(item.base)
            total += _unowned_bytes(item)
    return total


def _unowned_bytes(array: np.ndarray) -> int:
    """What `getsizeof` misses: the objects in an array, or a buffer that another library made."""
    if array.dtype == object and array.base is None:
        sample = array.flat[:: max(1, array.size // 1_000)]
        return sum(map(sys.getsizeof, sample)) * array.size // max(1, len(sample))
    if isinstance(array.base, np.ndarray | None):
        return 0
    return max(0, array.nbytes - sys.getsizeof(array.base))
