"""Read values of a given type from parsed JSON. An error names the place of the wrong value."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from explainer.errors import InputError
from explainer.utils.arrays import Floats

_LARGEST_WHOLE = 2**53


@dataclass(frozen=True)
class JsonValue:
    value: Any
    place: str = ""

    def __getitem__(self, key: str) -> "JsonValue":
        self.require(isinstance(self.value, dict), "an object")
        place = f"{self.place}.{key}".lstrip(".")
        if key not in self.value:
            raise InputError(f"{place} is missing")
        return JsonValue(self.value[key], place)

    def get(self, key: str, default: Any) -> "JsonValue":
        """A member that format 1 lacks. `default` gives it the meaning that format 1 had."""
        self.require(isinstance(self.value, dict), "an object")
        return JsonValue(self.value.get(key, default), f"{self.place}.{key}".lstrip("."))

    def require(self, holds: object, expected: str) -> None:
        if not holds:
            raise InputError(f"{self.place} must be {expected}")

    def items(self, length: int | None = None) -> list["JsonValue"]:
        self.require(isinstance(self.value, list), "a list")
        self.require(length in (None, len(self.value)), f"a list of {length}")
        return [JsonValue(item, f"{self.place}[{index}]") for index, item in enumerate(self.value)]

    def flag(self) -> bool:
        self.require(isinstance(self.value, bool), "true or false")
        return self.value

    def text(self) -> str:
        # JSON can contain half of a surrogate pair, which no file or page could then hold.
        valid = isinstance(self.value, str) and self.value.encode(errors="replace").decode()
        self.require(valid and valid == self.value, "valid text that is not empty")
        return self.value

    def optional_text(self) -> str | None:
        return None if self.value is None else self.text()

    def texts(self) -> tuple[str, ...]:
        return tuple(item.text() for item in self.items())

    def whole(self, lowest: int = 0, highest: int = _LARGEST_WHOLE) -> int:
        within = type(self.value) is int and lowest <= self.value <= highest
        self.require(within, f"a whole number from {lowest} to {highest}")
        return self.value

    def number(self, lowest: float = -math.inf, highest: float = math.inf) -> float:
        self.require(_is_number(self.value), "a number")
        self.require(lowest <= self.value <= highest, f"from {lowest:g} to {highest:g}")
        return float(self.value)

    def positive(self) -> float:
        self.require(self.number() > 0, "above 0")
        return self.number()

    def numbers_or_nulls(self, length: int) -> Floats:
        valid = isinstance(self.value, list) and len(self.value) == length
        valid = valid and all(item is None or _is_number(item) for item in self.value)
        self.require(valid, f"a list of {length} numbers")
        return np.array(self.value, dtype=np.float64)


def _is_number(value: Any) -> bool:
    if type(value) is int:
        return abs(value) < 10**308
    return type(value) is float and math.isfinite(value)
