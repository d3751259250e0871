"""Rescale extreme values, so that their squares neither overflow nor underflow."""

import numpy as np

from explainer.utils.arrays import Floats

_SAFE_EXPONENT = 100
_LARGEST_EXPONENT = 1_000


def safe_exponent(X: Floats) -> int:
    """The e for which X · 2^e has a spread near 1, or 0 when X is already safe.

    Scaling by a power of two is exact, so it changes no comparison.
    """
    magnitude = int(np.frexp(max(X.max(), -X.min()))[1])
    if abs(magnitude) < _SAFE_EXPONENT:
        return 0
    half_spread = (X.max(axis=0) / 2 - X.min(axis=0) / 2).max()
    return min(-int(np.frexp(half_spread)[1]), _LARGEST_EXPONENT - magnitude)


def rescale(values: Floats, exponent: int) -> Floats:
    """`values` · 2^exponent, which is `values` itself for 0."""
    if exponent == 0:
        return values
    with np.errstate(over="ignore"):
        return np.ldexp(values, exponent)


def rescale_cost(cost: float, exponent: int) -> float:
    """A sum of squares, after its values were multiplied by 2^exponent."""
    return float(rescale(np.array(cost), 2 * exponent))
