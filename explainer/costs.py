"""The two costs of a clustering, which must never be mixed in one figure.

`cost_to_centers` charges a row to the center it was given, as the theorems do. `cost_to_means`
charges it to its cluster's own mean, as analysts do; a price is a ratio of these.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from explainer.arrays import Floats, Ints

_BLOCK_CELLS = 1 << 17  # small enough to stay in the processor's cache


def _blocks(n_rows: int, width: int) -> Iterator[slice]:
    size = max(1, _BLOCK_CELLS // width)
    return (slice(start, start + size) for start in range(0, n_rows, size))


def nearest_center(X: Floats, centers: Floats) -> Ints:
    """Each row's nearest center; a tie takes the first."""
    labels = np.empty(len(X), dtype=np.intp)
    for block in _blocks(len(X), max(centers.shape)):
        labels[block] = cdist(X[block], centers, "sqeuclidean").argmin(axis=1)
    return labels


def squared_distances(X: Floats, labels: Ints, centers: Floats) -> Floats:
    """Each row's squared distance to `centers[label]`."""
    distances = np.empty(len(X))
    for block in _blocks(*X.shape):
        gap = X[block] - centers[labels[block]]
        distances[block] = np.einsum("ij,ij->i", gap, gap)
    return distances


def cluster_means(X: Floats, labels: Ints, k: int, weights: Floats | None = None) -> Floats:
    """Shape (k, d). A cluster without weight gets zeros."""
    weights = np.ones(len(X)) if weights is None else weights
    membership = sparse.csc_array((weights, labels, np.arange(len(X) + 1)), shape=(k, len(X)))
    mass = np.bincount(labels, weights, k)
    return (membership @ X) / np.where(mass > 0, mass, 1)[:, None]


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
