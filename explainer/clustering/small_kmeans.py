"""k-means++ and Lloyd's iterations for inputs that are done before scikit-learn is imported.

That import takes about a second, which is a fifth of the app's start.
"""

import numpy as np
from scipy.spatial.distance import cdist

from explainer.utils.arrays import Floats, Ints


def seed_rows(X: Floats, k: int, weights: Floats, seed: int) -> Ints:
    """Greedy k-means++: each center is the best of a few rows drawn in proportion to their cost."""
    rng, tries = np.random.RandomState(seed), 2 + int(np.log(k))
    rows = [rng.choice(len(X), p=weights / weights.sum())]
    nearest = cdist(X[rows], X, "sqeuclidean")[0]
    while len(rows) < k:
        running = np.cumsum(weights * nearest)
        drawn = np.searchsorted(running, rng.random(tries) * running[-1])
        outcomes = np.minimum(nearest, cdist(X[drawn], X, "sqeuclidean"))
        best = (outcomes * weights).sum(axis=1).argmin()
        rows.append(drawn[best])
        nearest = outcomes[best]
    return np.array(rows, dtype=np.intp)


def settled_labels(X: Floats, centers: Floats, weights: Floats, iterations: int) -> Ints:
    """Each row's center once the centers have stopped moving. One without rows stays put."""
    k, centers, moments = len(centers), centers.copy(), X.T * weights
    labels = cdist(X, centers, "sqeuclidean").argmin(axis=1)
    for _ in range(iterations):
        mass = np.bincount(labels, weights, k)[:, None]
        sums = np.column_stack([np.bincount(labels, moment, k) for moment in moments])
        np.divide(sums, mass, out=centers, where=mass > 0)
        before, labels = labels, cdist(X, centers, "sqeuclidean").argmin(axis=1)
        if np.array_equal(before, labels):
            break
    return labels
