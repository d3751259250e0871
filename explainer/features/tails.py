"""An increasing map that keeps the middle of a column as it is, and pulls in its tails."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explainer.utils.arrays import Floats

_LARGEST = np.finfo(np.float64).max


@dataclass(frozen=True)
class Tail:
    """A distance d beyond `start` counts as `unit * log(1 + d / unit)`.

    The slope at `start` is 1, so the map has no kink there.
    """

    start: float
    unit: float


def pull_in(values: Floats, low: Tail | None, high: Tail | None) -> Floats:
    return _bend(values, low, high, np.log1p)


def let_out(values: Floats, low: Tail | None, high: Tail | None) -> Floats:
    """The inverse of `pull_in`."""
    return _bend(values, low, high, np.expm1)


def _bend(
    values: Floats, low: Tail | None, high: Tail | None, curve: Callable[[Floats], Floats]
) -> Floats:
    if low is None and high is None:
        return values
    bent = np.array(values, dtype=np.float64)
    for tail, outward in ((low, -1.0), (high, 1.0)):
        if tail is not None:
            beyond = outward * bent > outward * tail.start
            with np.errstate(over="ignore"):
                units = np.minimum(np.abs(bent[beyond] - tail.start) / tail.unit, _LARGEST)
                moved = tail.start + outward * tail.unit * curve(units)
            bent[beyond] = np.clip(moved, -_LARGEST, _LARGEST)
    return bent
