"""Check the estimator's parameters, and turn them into what the builders take."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array, check_random_state

from explainer.builders.budget import leaf_budget
from explainer.builders.limits import Limits
from explainer.errors import InputError
from explainer.utils.arrays import Floats
from explainer.utils.text import listing
from explainer.utils.validation import Either, Interval, check


def checked_budget(n_clusters: int, delta: float, max_leaves: int | None) -> int:
    if max_leaves is None:
        return leaf_budget(n_clusters, delta)
    check("max_leaves", max_leaves, Interval(n_clusters, whole=True))
    return int(max_leaves)


def checked_limits(max_conditions: int | None, min_segment: float) -> Limits:
    check("max_conditions", max_conditions, Either(Interval(1, whole=True), (None,)))
    check("min_segment", min_segment, Interval(0, 1))
    return Limits(max_conditions and int(max_conditions), float(min_segment))


def checked_seed(random_state: int | np.random.RandomState | None) -> int:
    """An integer is used unchanged, so that a seed means the same here as in the app."""
    generator = check_random_state(random_state)
    if isinstance(random_state, int | np.integer):
        return int(random_state)
    return int(generator.randint(np.iinfo(np.int32).max))


def checked_centers(centers: ArrayLike, X: ArrayLike, shape: tuple[int, int]) -> Floats:
    """The centers as an array of `shape`, with their columns in the order of X's."""
    values = check_array(centers, dtype=np.float64, copy=True, input_name="centers")
    if values.shape != shape:
        raise InputError(
            f"centers must have the shape (n_clusters, n_features) = {shape}, not {values.shape}."
        )
    return np.ascontiguousarray(values[:, _positions(_labels(centers), _labels(X), shape[1])])


def _labels(data: ArrayLike) -> list[Any]:
    """The names of the columns, or none for an array."""
    return list(getattr(data, "column_names", getattr(data, "columns", ())))  # Arrow's, or others'


def _positions(given: list[Any], wanted: list[Any], width: int) -> list[int]:
    """Where each of X's columns is among those of the centers."""
    in_order = list(range(width))
    if len(set(given)) == width and set(given) == set(wanted):
        return [given.index(name) for name in wanted]
    if given in ([], in_order, wanted):  # pandas numbers the columns that have no names
        return in_order
    if wanted in ([], in_order):
        message = "centers has feature names, but X has none, so they are matched by position."
        warnings.warn(message, UserWarning, stacklevel=5)
        return in_order
    names = listing([repr(name) for name in wanted if name not in given] or ["a column"], most=8)
    raise InputError(
        f"centers lacks {names}, which X has. Columns are matched by name: rename them, or pass "
        "an array to match them by position."
    )
