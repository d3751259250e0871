"""Fit the scale of each column."""

import math
import sys
from dataclasses import replace
from itertools import groupby

import numpy as np

from explainer.features.moments import mean_and_spread
from explainer.features.preparation import Feature
from explainer.features.taming import MAX_STEP, exceeds, tame
from explainer.settings import AUTO
from explainer.utils.arrays import Floats
from explainer.utils.overflow import safe_exponent

_NO_WEIGHT = 2.0**-40
_SKEWED = 1.0  # the skewness above which "log" takes a column's logarithm


def fit_scales(
    features: list[Feature], values: Floats, weights: Floats | None, scale: str
) -> list[Feature]:
    """The features with their scales. `values` has shape (rows, features), in their own units."""
    if scale == "none":
        # One unit for all columns changes no price, and keeps the squares within floating point.
        unit = 2.0 ** -safe_exponent(values)
        return [replace(feature, scale=unit) for feature in features]
    scaled: list[Feature] = []
    for _, group in groupby(features, key=lambda feature: feature.column):
        own = list(group)
        block = values[:, len(scaled) : len(scaled) + len(own)]
        if own[0].is_exclusive:
            scaled += _fit_categories(own, np.average(block, axis=0, weights=weights), scale)
        else:
            scaled += [fit_scale(f, block[:, i], weights, scale) for i, f in enumerate(own)]
    return scaled


def without_weight(feature: Feature, values: Floats, total_spread: float) -> Feature:
    """Scale a feature so small beside `total_spread` that no distance changes in floating point.

    Its order is kept, so rules can ask about it, and all else can treat it as any other feature.
    """
    shift, spread = mean_and_spread(values)
    scale = min((spread or 1.0) / (total_spread or 1.0) / _NO_WEIGHT, sys.float_info.max)
    return replace(feature, shift=shift, scale=scale)


def fit_scale(feature: Feature, values: Floats, weights: Floats | None, scale: str) -> Feature:
    """Give a number feature unit variance, after compressing its tails if the scale asks for it."""
    if scale == AUTO:
        return tame(feature, values, weights)
    if scale == "robust":
        low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
        spread = high - low or _small_magnitude(values - median)
        feature = replace(feature, pivot=float(median), unit=float(spread))
    elif scale == "log" and abs(_skewness(values)) > _SKEWED:
        # Far above its unit asinh is the logarithm, but it also accepts zeros and negatives.
        unit = values.min() / 1_000 if values.min() > 0 else _small_magnitude(values)
        feature = replace(feature, unit=float(unit))
    shift, spread = mean_and_spread(feature.to_scaled(values), weights)
    return replace(feature, shift=shift, scale=spread or 1.0)


def _fit_categories(features: list[Feature], shares: Floats, scale: str) -> list[Feature]:
    """One scale that gives a column's indicators a total variance of 1, like a number's."""
    spread = float(np.sqrt((shares * (1 - shares)).sum())) or 1.0
    # Rows of different categories differ in two indicators.
    min_spread = math.sqrt(min(len(features), 2)) / MAX_STEP if scale == AUTO else 0.0
    rare = exceeds(min_spread, spread)
    return [replace(feature, scale=max(spread, min_spread), rare=rare) for feature in features]


def _skewness(values: Floats) -> float:
    mean, spread = mean_and_spread(values)
    standard = (values - mean) / (spread or 1.0)
    return float(np.mean(standard * standard * standard))


def _small_magnitude(values: Floats) -> float:
    magnitudes = np.abs(values[values != 0])
    return float(np.quantile(magnitudes, 0.1)) if len(magnitudes) else 1.0
