"""The round thresholds that are offered for a feature, and the histogram between them."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from explainer.builders.rounding import roundest
from explainer.utils.arrays import Floats, Ints

_FEW_VALUES = 30  # each gets a bar of its own
_MAX_BARS = 80
_TAIL = 0.005  # the share of rows that each end bar may take in
_SAMPLE = 10_000  # rows that are enough to find the range
_SKEWED = 1 / 12  # half of the rows lie in this first part of the range
_DECADE = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)  # about evenly spaced on a log scale
_MAX_DECADES = _MAX_BARS // len(_DECADE)


@dataclass(frozen=True, eq=False)
class Bins:
    """Bin i holds the values up to `thresholds[i]`, and the last one holds all above."""

    thresholds: Floats  # ascending; each has rows on both sides
    values: Floats | None = None  # the one value in each bin, if there are few
    logarithmic: bool = False

    def of(self, values: Floats) -> Ints:
        return self.thresholds.searchsorted(values)

    def position(self, threshold: float) -> float:
        """Where a threshold lies, in bars from the left."""
        if self.values is not None:
            return float(self.values.searchsorted(threshold, "right"))
        return float(np.interp(threshold, self.thresholds, np.arange(len(self.thresholds)) + 1))


def bins_for(values: Floats, around: float | None = None) -> Bins:
    """Bins for the bulk of the values, and as far as `around`."""
    sample = values[:: max(1, len(values) // _SAMPLE)]
    if len(np.unique(sample)) <= _FEW_VALUES:
        sample = np.unique(values)  # the rest may be rare, and yet many
        if len(sample) <= _FEW_VALUES:
            return Bins(np.array([roundest(*pair) for pair in pairwise(sample)]), sample)
    low, median, high = np.quantile(sample, [_TAIL, 0.5, 1 - _TAIL], method="nearest").tolist()
    if low == high:
        low, high = float(values.min()), float(values.max())
    if around is not None:
        low, high = min(low, around), max(high, around)
    is_whole = bool(np.all(sample % 1 == 0))
    logarithmic = low >= 0 and median - low < _SKEWED * (high - low)
    if logarithmic:
        found = _log_steps(low or float(np.min(sample, where=sample > 0, initial=high)), high)
    else:
        found = _even_steps(low, high, is_whole)
    found = np.unique(np.floor(found) if is_whole else found)
    found = found[(values.min() <= found) & (found < values.max())]
    if not len(found):  # the values differ only in their last digits
        found = np.array([values.min()])
    return Bins(found, logarithmic=logarithmic)


def _even_steps(low: float, high: float, is_whole: bool) -> Floats:
    smallest = max(high / _MAX_BARS - low / _MAX_BARS, 1.0 if is_whole else 1e-300)
    exponent = math.floor(math.log10(smallest))
    digit = next(d for d in (1, 2, 5, 10, 20) if _number(d, exponent) >= smallest)
    step = _number(digit, exponent)
    multiples = range(math.floor(low / step), math.ceil(high / step) + 1)
    return np.array([_number(multiple * digit, exponent) for multiple in multiples])


def _log_steps(low: float, high: float) -> Floats:
    top = math.floor(math.log10(high))
    exponents = range(top - _MAX_DECADES, top)
    steps = np.array([_number(digits, exponent) for exponent in exponents for digits in _DECADE])
    return np.append(0.0, steps[(low <= steps) & (steps <= high)])


def _number(digits: int, exponent: int) -> float:
    """3 × 0.1 is not the 0.3 that a person would type."""
    return float(f"{digits}e{exponent}")
