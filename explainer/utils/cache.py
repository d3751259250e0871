"""Small, thread-safe caches that belong to one object and are freed with it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar, cast

Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    done: bool = False
    value: Any = None


class Cache:
    """Keeps the `size` most recently used results.

    Streamlit starts a new run while the old one may still be computing. The new one then waits
    for that result, where `functools.lru_cache` would compute it again.
    """

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()

    def get(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        with self._lock:
            entry = self._entries.setdefault(key, _Entry())
            self._entries.move_to_end(key)
            while len(self._entries) > self._size:
                self._entries.popitem(last=False)
        with entry.lock:
            if not entry.done:
                entry.value, entry.done = compute(), True
            return entry.value

    def __contains__(self, key: Hashable) -> bool:
        entry = self._entries.get(key)
        return entry is not None and entry.done


Caches = dict[Callable[..., Any], Cache]  # by function; the type of an owner's `caches`


def cached(size: int) -> Callable[[Function], Function]:
    """Keep a function's results in the `caches` of its first argument, keyed by the others."""

    def decorate(function: Function) -> Function:
        @wraps(function)
        def call(owner: Any, *arguments: Hashable) -> Any:
            cache = owner.caches.setdefault(call, Cache(size))
            return cache.get(arguments, lambda: function(owner, *arguments))

        return cast(Function, call)

    return decorate


def is_cached(function: Callable[..., Any], owner: Any, *arguments: Hashable) -> bool:
    """Whether a `cached` function would answer this call without computing."""
    return arguments in owner.caches.get(function, ())
