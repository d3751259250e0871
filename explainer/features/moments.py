"""The weighted mean, standard deviation and quantiles of one column."""

from dataclasses import dataclass

import numpy as np

from explainer.utils.arrays import Bools, Floats

_SHARES = (np.arange(1_000) + 0.5) / 1_000


def mean_and_spread(values: Floats, weights: Floats | None = None) -> tuple[float, float]:
    """The mean and the standard deviation, which is 0 only if all values are equal."""
    low, high = values.min(), values.max()
    half_range = high / 2 - low / 2
    if not half_range:
        return float(low), 0.0
    # Within [-1, 1] no square overflows or vanishes.
    middle = low + half_range
    unitless = (values - middle) / half_range
    mean = np.average(unitless, weights=weights)
    spread = np.sqrt(np.average((unitless - mean) ** 2, weights=weights)) * half_range
    return float(middle + mean * half_range), float(spread or half_range)


@dataclass(frozen=True, eq=False)
class SortedColumn:
    """The values of the rows that have weight, from low to high."""

    values: Floats
    weights: Floats | None

    @classmethod
    def of(cls, values: Floats, weights: Floats | None) -> "SortedColumn":
        if weights is None:
            return cls(np.sort(values), None)
        order = np.argsort(values)
        order = order[weights[order] > 0]
        return cls(values[order], weights[order])

    def where(self, kept: Bools) -> "SortedColumn":
        return SortedColumn(self.values[kept], None if self.weights is None else self.weights[kept])

    def quantiles(self) -> Floats:
        """1,000 evenly spaced quantiles: a small column without weights, of the same shape."""
        if self.weights is None:
            return self.values[(_SHARES * len(self.values)).astype(np.intp)]
        running = np.cumsum(self.weights)
        return self.values[np.searchsorted(running, _SHARES * running[-1], side="right")]
