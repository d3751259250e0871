"""The two costs of a clustering, which must never be mixed in one figure.

`cost_to_centers` charges a row to the center it was given, as the theorems do. `cost_to_means`
charges it to its cluster's own mean, as analysts do; a price is a ratio of these.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from explainer.utils.arrays import Floats, Ints
from explainer.utils.threads import Result, map_slices

_BLOCK_CELLS = 1 << 17  # small enough to stay in the processor's cache
_MIN_ROWS = 16


def _map_blocks(function: Callable[[slice], Result], n_rows: int, width: int) -> list[Result]:
    """The blocks do not depend on the number of threads, so neither do sums over them."""
    size = max(_MIN_ROWS, _BLOCK_CELLS // width)
    blocks = [slice(start, start + size) for start in range(0, n_rows, size)]
    parts = map_slices(lambda part: list(map(function, blocks[part])), len(blocks), n_rows * width)
    return [result for part in parts for result in part]


def nearest_center(X: Floats, centers: Floats) -> Ints:
    """Each row's nearest center; a tie takes the first."""
    labels = np.empty(len(X), dtype=np.intp)

    def fill(block: slice) -> None:
        labels[block] = cdist(X[block], centers, "sqeuclidean").argmin(axis=1)

    _map_blocks(fill, len(X), max(centers.shape))
    return labels


def squared_distances(X: Floats, labels: Ints, centers: Floats) -> Floats:
    """Each row's squared distance to `centers[label]`."""
    distances = np.empty(len(X))

    def fill(block: slice) -> None:
        gap = _gaps(X[block], labels[block], centers)
        distances[block] = np.einsum("ij,ij->i", gap, gap)

    _map_blocks(fill, *X.shape)
    return distances


def cluster_means(X: Floats, labels: Ints, k: int, weights: Floats | None = None) -> Floats:
    """Shape (k, d). A cluster without weight gets zeros.

    Each cluster is measured from one of its own rows, so a large offset costs no precision and
    equal rows have exactly themselves as their mean.
    """
    weights = np.ones(len(X)) if weights is None else weights
    mass = np.bincount(labels, weights, k)
    counted, member = np.flatnonzero(weights), np.zeros(k, dtype=np.intp)
    member[labels[counted]] = counted
    origins = np.where(mass[:, None] > 0, X[member], np.float64(0))
    share = weights / np.where(mass > 0, mass, 1)[labels]

    def shift(block: slice) -> Floats:
        own = labels[block]
        membership = sparse.csc_array((share[block], own, np.arange(len(own) + 1)), (k, len(own)))
        return membership @ _gaps(X[block], own, origins)

    # A block's sums take k rows, so it holds many times that.
    width = max(1, min(X.shape[1], _BLOCK_CELLS // (16 * k)))
    return origins + sum(_map_blocks(shift, len(X), width))


def _gaps(X: Floats, labels: Ints, centers: Floats) -> Floats:
    gap = centers.take(labels, axis=0).astype(np.float64, copy=False)
    return np.subtract(X, gap, out=gap)


def cost_to_centers(
    X: Floats, labels: Ints, centers: Floats, weights: Floats | None = None
) -> float:
    distances = squared_distances(X, labels, centers)
    return float(distances.sum() if weights is None else (distances * weights).sum())


def cost_to_means(X: Floats, labels: Ints, weights: Floats | None = None) -> float:
    means = cluster_means(X, labels, int(labels.max()) + 1, weights)
    return cost_to_centers(X, labels, means, weights)


def cost_ratio(cost: float, reference_cost: float) -> float:
    """`cost / reference_cost`, where matching a reference that costs nothing counts as 1."""
    if reference_cost > 0:
        return cost / reference_cost
    return 1.0 if cost == 0 else float("inf")
