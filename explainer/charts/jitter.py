"""Spread tied values, so that a thousand rows on a few whole numbers do not look like ten."""

import numpy as np

from explainer.tree import Tree
from explainer.utils.arrays import Floats

_REACH = 0.4  # of the way to the nearest other value, so that neighbours stay apart


def spread_ties(X: Floats, tree: Tree | None = None) -> Floats:
    """A copy of the rows to draw. Each stays in its leaf of `tree`, which has the units of X."""
    reach = np.column_stack([_reach(column) for column in X.T])
    low, high = X - reach, X + reach
    if tree is not None:
        leaves = tree.apply(X)
        for leaf in np.unique(leaves).tolist():
            rows = leaves == leaf
            for feature, (above, up_to) in tree.box(leaf).items():
                low[rows, feature] = np.maximum(low[rows, feature], np.nextafter(above, np.inf))
                high[rows, feature] = np.minimum(high[rows, feature], up_to)
    return np.clip(np.random.default_rng(0).uniform(low, high), low, high)


def _reach(column: Floats) -> Floats:
    """How far each value may move: nowhere, unless another row has it too."""
    values, which, counts = np.unique(column, return_inverse=True, return_counts=True)
    if len(values) == 1:
        return np.zeros(len(column))
    gaps = np.pad(np.diff(values), 1, constant_values=np.inf)
    return np.where(counts > 1, _REACH * np.minimum(gaps[:-1], gaps[1:]), 0.0)[which]
