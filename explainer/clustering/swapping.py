"""Leave a local optimum of k-means by swapping one center for a new one elsewhere."""

import numpy as np
from scipy.spatial.distance import cdist

from explainer.clustering.coreset import shares
from explainer.clustering.kmeans import lloyd
from explainer.utils.arrays import Floats

_MIN_SWAPS, _SWAPS_PER_CENTER = 8, 2
_SWAP_WORK = 2e7  # rows × features × centers × swaps
_CANDIDATES = 8
_DISTINCT = 1e-3  # optima whose costs differ by less than this share count as one


def local_search(X: Floats, centers: Floats, weights: Floats, seed: list[int]) -> list[Floats]:
    """The two cheapest distinct optima that the swaps lead to, from `centers` on."""
    rng = np.random.default_rng(seed)
    found = [(_cost(X, centers, weights), centers)]
    wanted = max(_MIN_SWAPS, _SWAPS_PER_CENTER * len(centers))
    for _ in range(min(wanted, int(_SWAP_WORK // (X.size * len(centers))))):
        if not found[0][0]:
            break
        grown = lloyd(X, _with_another(X, found[0][1], weights, rng), weights, rough=True)
        moved = lloyd(X, _without_one(X, grown, weights, rng), weights, rough=True)
        found = sorted([*found, (_cost(X, moved, weights), moved)], key=lambda pair: pair[0])
    others = [centers for cost, centers in found if cost > found[0][0] * (1 + _DISTINCT)]
    return [lloyd(X, centers, weights) for centers in (found[0][1], *others[:1])]


def _cost(X: Floats, centers: Floats, weights: Floats) -> float:
    return float((cdist(X, centers, "sqeuclidean").min(axis=1) * weights).sum())


def _with_another(X: Floats, centers: Floats, weights: Floats, rng: np.random.Generator) -> Floats:
    """One more center: the best of a few rows, drawn as k-means++ does."""
    nearest = cdist(X, centers, "sqeuclidean").min(axis=1)
    rows = X[rng.choice(len(X), _CANDIDATES, p=shares(weights * nearest))]
    costs = (np.minimum(cdist(rows, X, "sqeuclidean"), nearest) * weights).sum(axis=1)
    return np.vstack([centers, rows[costs.argmin()]])


def _without_one(X: Floats, centers: Floats, weights: Floats, rng: np.random.Generator) -> Floats:
    """Drop an old center that would be little missed. Noise makes each call differ."""
    distances = cdist(X, centers, "sqeuclidean")
    first, second = np.partition(distances, 1, axis=1)[:, :2].T
    losses = np.bincount(distances.argmin(axis=1), weights * (second - first), len(centers))[:-1]
    return np.delete(centers, (losses * rng.lognormal(0, 0.5, len(losses))).argmin(), axis=0)
