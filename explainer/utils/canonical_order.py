"""Orders that depend only on a matrix's content.

Samples and random starts go by position. In these orders, sorting a file changes no result.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from pandas.util import hash_array

from explainer.utils.arrays import Floats, Ints

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # odd, so that no bits are lost
_KEY_ROWS = 1_000
_MAX_ROWS_TO_MERGE = 10_000


def canonical_rows(
    X: Floats, weights: Floats | None, names: Sequence[str]
) -> tuple[Floats, Floats | None]:
    """The rows that have weight, in `row_order`.

    In a small input, equal rows become one, so that repeating a row is the same as weighting it.
    """
    if weights is not None and not weights.all():
        X, weights = X[weights > 0], weights[weights > 0]
    if len(X) <= _MAX_ROWS_TO_MERGE:
        X, position = np.unique(X, axis=0, return_inverse=True)
        weights = np.bincount(position.ravel(), weights).astype(np.float64)
    order = row_order(X, names, () if weights is None else [weights])
    return X[order], None if weights is None else weights[order]


def row_order(X: Floats, names: Sequence[str], extras: Iterable[NDArray] = ()) -> Ints:
    """The rows, sorted by a hash of their values and of their `extras`, such as their weights.

    The columns' `names` only tell apart columns that hold the same values in another order.
    """
    totals = [int(_hashed(column).sum()) for column in X.T]
    columns = sorted(range(len(totals)), key=lambda j: (totals[j], names[j].casefold()))
    keys = np.zeros(len(X), dtype=np.uint64)
    for values in (*(X[:, j] for j in columns), *extras):
        keys = keys * _MULTIPLIER + _hashed(values)
    return np.argsort(keys)


def column_order(X: Floats) -> Ints:
    """The columns, sorted by their values from the top. The rows should be in `row_order`."""
    for rows in (X[:_KEY_ROWS], X):
        keys = [column.tobytes() for column in rows.T]
        if len(set(keys)) == len(keys):
            break
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.intp)


def _hashed(values: NDArray) -> NDArray[np.uint64]:
    return hash_array(values + 0.0 if values.dtype.kind == "f" else values)  # -0.0 is 0.0
