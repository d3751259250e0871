"""Random data with a table's spread but no clusters.

k-means splits any data neatly, so a silhouette means little without this baseline.
"""

from functools import cache

import numpy as np
from scipy import stats

from explainer.features.preparation import Feature
from explainer.features.taming import tame
from explainer.model.fitted_sample import SAMPLE_ROWS
from explainer.utils.arrays import Bools, Floats

_SIGMAS = np.linspace(0.001, 3, 21)  # of the lognormals that are fitted to a skewed column
_SKEWED_SETS = 3  # several, since the split of long-tailed data varies a lot by chance


def unclustered_data(X: Floats, tamed: Bools, rng: np.random.Generator) -> list[Floats]:
    """One uniform data set, and some skewed like X. `tamed` columns had their tails pulled in."""
    varies = X.std(axis=0) > 0
    X, tamed = X[:, varies], tamed[varies]
    sides = np.linalg.svd(X, compute_uv=False)
    return [
        rng.random((len(X), len(sides))) * sides,
        *(_skewed_data(X, tamed, rng) for _ in range(_SKEWED_SETS)),
    ]


def _skewed_data(X: Floats, tamed: Bools, rng: np.random.Generator) -> Floats:
    """Correlated lognormal columns, each with the spread and the skewness of one of X's."""
    standard = X / X.std(axis=0)
    _, lengths, axes = np.linalg.svd(standard, full_matrices=False)
    normal = rng.standard_normal((len(X), len(lengths))) * lengths @ axes / np.sqrt(len(X))
    skew = stats.skew(standard)
    side = np.copysign(1.0, skew)
    options = np.array([side * _lognormal(side * normal, sigma, tamed) for sigma in _SIGMAS])
    best = np.abs(stats.skew(options, axis=1) - skew).argmin(axis=0)
    skewed = options[best, :, np.arange(len(best))].T
    return skewed / skewed.std(axis=0) * X.std(axis=0)


def _lognormal(normal: Floats, sigma: float, tamed: Bools) -> Floats:
    """A pulled-in tail bunches up like a cluster, so the random columns' tails must do so too."""
    skewed = np.expm1(normal * sigma)
    if tamed.any():
        skewed[:, tamed] = _taming(sigma).to_scaled(skewed[:, tamed])
    return skewed


@cache
def _taming(sigma: float) -> Feature:
    normal = stats.norm.ppf(np.linspace(0, 1, SAMPLE_ROWS)[1:-1])
    return tame(Feature("lognormal"), np.expm1(normal * sigma), None)
