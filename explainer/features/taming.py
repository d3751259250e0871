"""The automatic scale: unit variance, but no extreme or rare value decides the segments.

A column's spread is measured so that extreme values cannot inflate it. A tail that reaches far
beyond that spread is pulled in, and a column of rare values is given less than unit variance. A
column that needs neither is scaled exactly as by the standard scale.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from explainer.features.moments import SortedColumn, mean_and_spread
from explainer.features.preparation import Feature
from explainer.features.tails import Tail
from explainer.utils.arrays import Floats

# Distances in standard deviations. The two values of an even flag are 2 apart, but with unit
# variance those of a flag on 1 % of the rows would be 10 apart.
MAX_STEP = 2.5
_MIN_TAIL_START, _MAX_TAIL_START = 3.0, 6.0
_LONG_TAIL = 5.0  # a tail that ends nearer than this is left alone
_TAIL_LENGTH = 1.0  # at most, once it is pulled in

_FEW_ROWS = 0.02  # a larger share of the rows is enough for a segment
_NOTICEABLE = 0.1  # a share of a column's variance
_WIDE_RATIO = 8.0  # of the 90th percentile to the median, in a column that needs a log scale
_MAX_ROUNDS = 200


@dataclass(frozen=True)
class _Bulk:
    """Where most of a column's values lie."""

    center: float
    spread: float
    min_spread: float  # at this spread, the column's typical step is MAX_STEP long


def tame(feature: Feature, values: Floats, weights: Floats | None) -> Feature:
    """Fit the automatic scale of a number feature."""
    column = SortedColumn.of(values, weights)
    bulk = _find_bulk(column)
    low, high = _heavy_tails(column, bulk)
    if high and (unit := _log_unit(column)):
        # Such a column is all tail: with only its end pulled in, most rows would still look alike.
        feature = replace(feature, unit=unit)
        column = replace(column, values=feature.to_scaled(column.values))
        bulk = _find_bulk(column)
        low, high = _heavy_tails(column, bulk)
    feature = replace(feature, low_tail=low, high_tail=high)
    shift, spread = mean_and_spread(feature.to_scaled(values), weights)
    scale = max(spread, bulk.min_spread) or 1.0
    return replace(feature, shift=shift, scale=scale, rare=exceeds(bulk.min_spread, spread))


def exceeds(spread: float, other: float) -> bool:
    """Whether a standard deviation is noticeably larger than another."""
    return math.sqrt(1 - _NOTICEABLE) * spread > other


def _find_bulk(column: SortedColumn) -> _Bulk:
    """Huber's proposal 2: the mean and spread of the values, clipped at a few of those spreads."""
    quantiles = column.quantiles()
    center = float(quantiles[len(quantiles) // 2])
    # Without a floor, the spread of a column that is mostly one value would shrink to 0.
    spread = min_spread = _typical_step(column, center) / MAX_STEP
    for _ in range(_MAX_ROUNDS):
        before, reach = spread, _MIN_TAIL_START * spread
        center, spread = mean_and_spread(quantiles.clip(center - reach, center + reach))
        spread = max(spread, min_spread)
        if math.isclose(spread, before, rel_tol=1e-4):
            break
    return _Bulk(center, spread, min_spread)


def _typical_step(column: SortedColumn, median: float) -> float:
    """The median distance from the median, among the rows that differ from it. A flag's is 1."""
    others = column.where(column.values != median)
    if not len(others.values):
        return 0.0
    halves = np.abs(others.quantiles() / 2 - median / 2)  # a whole distance might overflow
    return min(2 * float(np.quantile(halves, 0.5, method="lower")), np.finfo(np.float64).max)


def _heavy_tails(column: SortedColumn, bulk: _Bulk) -> tuple[Tail | None, Tail | None]:
    quantiles = column.quantiles()
    few = round(_FEW_ROWS * len(quantiles))
    low, high = (_tail(end, quantiles[few:-few], bulk) for end in column.values[[0, -1]].tolist())
    if low or high:
        _, spread = mean_and_spread(column.values, column.weights)
        if exceeds(spread, bulk.spread):
            return low, high
    return None, None


def _tail(farthest: float, inner: Floats, bulk: _Bulk) -> Tail | None:
    """The tail that ends at `farthest`, if it is long. It spares the nearer `inner` values."""
    gap = farthest - bulk.center
    if not abs(gap) > _LONG_TAIL * bulk.spread > 0:
        return None
    step = math.copysign(bulk.spread, gap)
    with np.errstate(over="ignore"):
        steps = (inner - bulk.center) / step
    start = float(steps[steps <= _MAX_TAIL_START].max(initial=_MIN_TAIL_START))
    length = min(gap / step, 1e300) - start
    if length <= _TAIL_LENGTH:
        return None
    unit = 1.0
    for _ in range(20):  # a fixed-point iteration for the unit that leaves _TAIL_LENGTH of it
        unit = min(1.0, _TAIL_LENGTH / math.log1p(length / unit))
    return Tail(bulk.center + start * step, max(unit * bulk.spread, math.ulp(0.0)))


def _log_unit(column: SortedColumn) -> float | None:
    """A small value of a column of amounts that span orders of magnitude, or else None."""
    amounts = column.where(column.values != 0).quantiles()
    small, median, large = np.quantile(amounts, [0.1, 0.5, 0.9], method="lower").tolist()
    overflows = small <= np.abs(column.values[[0, -1]]).max() / 1e300
    return small if not overflows and large >= _WIDE_RATIO * median else None
