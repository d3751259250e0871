"""Which two features show the segments best. Each likely pair is drawn in memory, and scored."""

from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from explainer.charts.jitter import spread_ties
from explainer.tree import Tree
from explainer.utils.arrays import Floats, Ints

_CANDIDATES = 10
_NEIGHBOURS = 8
_FEW_VALUES = 12
_STRIPES = 0.05  # off the score, for an axis with only a few values
_SQUEEZE = 0.1  # off the score, for an axis whose rows all lie in one place


def best_axes(X: Floats, tree: Tree, first: int | None = None) -> tuple[int, int]:
    """The pair in which a row's neighbours are most often of its own segment.

    X has the rows to draw, and two or more features. `first` fixes the horizontal one.
    """
    segments, spread = tree.predict(X), spread_ties(X, tree)
    drawn = (spread - spread.min(axis=0)) / _or_one(np.ptp(spread, axis=0))
    candidates = _candidates(drawn, segments, tree)
    pairs = (
        combinations(candidates, 2)
        if first is None
        else ((first, other) for other in candidates if other != first)
    )
    flaws = {index: _flaws(X[:, index], drawn[:, index]) for index in candidates}
    return max(
        pairs,
        key=lambda pair: _purity(drawn[:, pair], segments) - sum(flaws.get(i, 0) for i in pair),
    )


def _candidates(drawn: Floats, segments: Ints, tree: Tree) -> list[int]:
    """By the share of their variance that lies between segments, and more if a rule uses them."""
    present, groups = np.unique(segments, return_inverse=True)
    means = np.array([drawn[groups == group].mean(axis=0) for group in range(len(present))])
    between = means[groups].var(axis=0) / _or_one(drawn.var(axis=0))
    interest = between * np.where(np.isin(np.arange(len(between)), tree.feature), 2, 1)
    return np.argsort(-interest, kind="stable")[:_CANDIDATES].tolist()


def _purity(points: Floats, segments: Ints) -> float:
    """A small segment counts for more than its rows, so that it is not lost in a large one."""
    nearest = KDTree(points).query(points, np.arange(1, min(_NEIGHBOURS + 1, len(points)) + 1))[1]
    alike = (segments[nearest] == segments[:, None]).mean(axis=1)
    return float(np.average(alike, weights=np.bincount(segments)[segments] ** -0.5))


def _flaws(values: Floats, drawn: Floats) -> float:
    low, high = np.quantile(drawn, [0.1, 0.9])
    return _STRIPES * (len(np.unique(values)) < _FEW_VALUES) + _SQUEEZE * (1 - float(high - low))


def _or_one(values: Floats) -> Floats:
    return np.where(values > 0, values, 1.0)
