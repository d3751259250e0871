"""Fit a column's scale, and notice when a few rows will dominate it."""

from dataclasses import replace

import numpy as np

from explainer.features.preparation import Feature
from explainer.utils.arrays import Floats

_SKEWED = 1.0  # the skewness above which "log" takes a column's logarithm


def fit_scale(feature: Feature, values: Floats, weights: Floats | None, scale: str) -> Feature:
    """Give a number feature unit variance, after compressing its tails for "log" and "robust"."""
    if scale == "robust":
        low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
        spread = high - low or _small_magnitude(values - median)
        feature = replace(feature, pivot=float(median), unit=float(spread))
    elif scale == "log" and abs(_skewness(values)) > _SKEWED:
        # Far above its unit asinh is the logarithm, but it also accepts zeros and negatives.
        unit = values.min() / 1_000 if values.min() > 0 else _small_magnitude(values)
        feature = replace(feature, unit=float(unit))
    shift, spread = _mean_and_spread(feature.to_scaled(values), weights)
    return replace(feature, shift=shift, scale=spread)


def category_scale(shares: Floats) -> float:
    """The one scale that gives a column's indicators a total variance of 1, like a number's."""
    return float(np.sqrt((shares * (1 - shares)).sum())) or 1.0


def dominating_rows(scaled: Floats) -> int:
    """The fewest rows that hold half of a column's variance, or 0 if that takes many rows."""
    max_rows = max(len(scaled) // 200, min(len(scaled) // 20, 3))
    if not max_rows:
        return 0
    mean, spread = _mean_and_spread(scaled, None)
    squares = ((scaled - mean) / spread) ** 2
    largest = np.sort(np.partition(squares, -max_rows)[-max_rows:])[::-1]
    enough = np.flatnonzero(np.cumsum(largest) > squares.sum() / 2)
    return int(enough[0]) + 1 if len(enough) else 0


def _mean_and_spread(values: Floats, weights: Floats | None) -> tuple[float, float]:
    low, high = values.min(), values.max()
    half_range = high / 2 - low / 2
    if not half_range:
        return float(low), 1.0
    # Within [-1, 1] no square overflows or vanishes.
    middle = low + half_range
    unitless = (values - middle) / half_range
    mean = np.average(unitless, weights=weights)
    spread = np.sqrt(np.average((unitless - mean) ** 2, weights=weights)) * half_range
    return float(middle + mean * half_range), float(spread or half_range)


def _skewness(values: Floats) -> float:
    mean, spread = _mean_and_spread(values, None)
    standard = (values - mean) / spread
    return float(np.mean(standard * standard * standard))


def _small_magnitude(values: Floats) -> float:
    magnitudes = np.abs(values[values != 0])
    return float(np.quantile(magnitudes, 0.1)) if len(magnitudes) else 1.0
