"""A small, bounded, thread-safe store of computed results."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

Result = TypeVar("Result")


@dataclass
class _Slot:
    lock: threading.Lock = field(default_factory=threading.Lock)
    done: bool = False
    value: Any = None


class Memo:
    """Keeps the most recently used results of each kind.

    Streamlit starts a new run while the old one may still be computing; the new one then waits
    for that result and does not compute it again.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._slots: dict[str, OrderedDict[Hashable, _Slot]] = defaultdict(OrderedDict)

    def get(self, kind: str, key: Hashable, compute: Callable[[], Result], keep: int = 4) -> Result:
        with self._lock:
            slots = self._slots[kind]
            slot = slots.setdefault(key, _Slot())
            slots.move_to_end(key)
            while len(slots) > keep:
                slots.popitem(last=False)
        with slot.lock:
            if not slot.done:
                slot.value, slot.done = compute(), True
            return slot.value

    def has(self, kind: str, key: Hashable) -> bool:
        with self._lock:
            slot = self._slots[kind].get(key)
        return slot is not None and slot.done
