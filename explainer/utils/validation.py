"""The checks on parameters, so that every entry point refuses a bad value in the same words."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explainer.errors import InputError
from explainer.utils.arrays import Floats

MAX_NAME_LENGTH = 120


@dataclass(frozen=True)
class OneOf:
    options: Collection[str]

    def __contains__(self, value: object) -> bool:
        return isinstance(value, str) and value in self.options

    def __str__(self) -> str:
        return f"one of {', '.join(map(repr, self.options))}"


@dataclass(frozen=True)
class Interval:
    """A finite number from `lowest` to `highest`, both included."""

    lowest: int
    highest: float = math.inf
    whole: bool = False

    def __contains__(self, value: Any) -> bool:
        is_number = isinstance(value, Integral if self.whole else Real)
        return is_number and self.lowest <= value <= self.highest and value != math.inf

    def __str__(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        if self.highest == math.inf:
            return f"{noun}, {self.lowest:,} or more"
        return f"{noun} from {self.lowest:,} to {self.highest:,}"


@dataclass(frozen=True)
class Either:
    """A number in `interval`, or one of a few values with a meaning of their own."""

    interval: Interval
    specials: tuple[str | None, ...]

    def __contains__(self, value: object) -> bool:
        is_special = (value is None or isinstance(value, str)) and value in self.specials
        return is_special or value in self.interval

    def __str__(self) -> str:
        return ", or ".join([str(self.interval), *map(repr, self.specials)])


Constraint = OneOf | Interval | Either


def check(name: str, value: object, constraint: Constraint) -> None:
    if value not in constraint:
        raise InputError(f"{name} must be {constraint}, not {value!r}.")


def checked_line(text: object, what: str) -> str:
    """A name that the user typed, on one line."""
    line = " ".join(text.split()) if isinstance(text, str) else ""
    if not 0 < len(line) <= MAX_NAME_LENGTH or line.encode(errors="replace").decode() != line:
        raise InputError(f"{what} must be text of 1 to {MAX_NAME_LENGTH} characters.")
    return line


def checked_weights(sample_weight: ArrayLike | None, n_rows: int) -> Floats | None:
    """One weight per row. A single number is given to every row, as in scikit-learn."""
    if sample_weight is None:
        return None
    weights = np.asarray(sample_weight, dtype=np.float64)
    if weights.ndim == 0:
        weights = np.full(n_rows, weights)
    if weights.shape != (n_rows,):
        raise InputError(f"sample_weight must have the shape {(n_rows,)}, not {weights.shape}.")
    if not (np.isfinite(weights) & (weights >= 0)).all():
        raise InputError("sample_weight must hold finite numbers, 0 or more.")
    return weights


def nonzero_weights(sample_weight: ArrayLike | None, n_rows: int) -> Floats | None:
    weights = checked_weights(sample_weight, n_rows)
    if weights is not None and not weights.any():
        raise InputError("sample_weight is zero for every row; at least one must be positive.")
    return weights
