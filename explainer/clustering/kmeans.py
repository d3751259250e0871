"""The steps of k-means, with results that the number of threads cannot change."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import numpy as np
from sklearn.cluster import KMeans, kmeans_plusplus
from threadpoolctl import ThreadpoolController

from explainer.clustering.costs import cluster_means, nearest_center
from explainer.utils.arrays import Floats, Ints

_LLOYD_WORK = 1e9  # rows × features × centers × iterations
_MIN_ITERATIONS, _ROUGH_ITERATIONS, _MAX_ITERATIONS = 2, 20, 100


class _SharedBlasLimit:
    """BLAS has one setting per process: the first thread in lowers it, the last out restores it."""

    def __init__(self) -> None:
        self._lock, self._limit, self._users = threading.Lock(), ExitStack(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit.enter_context(_pools("blas").limit(limits=1))
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.close()


_one_blas_thread = _SharedBlasLimit()


@cache
def _pools(api: str) -> ThreadpoolController:
    return ThreadpoolController().select(user_api=api)


@contextmanager
def _one_thread() -> Iterator[None]:
    """scikit-learn adds up its threads' sums in whatever order they finish."""
    with _one_blas_thread, _pools("openmp").limit(limits=1):  # OpenMP's setting is per thread
        yield


def seeded_centers(X: Floats, k: int, weights: Floats, seed: int) -> Floats:
    """The k rows that k-means++ picks. X has at least k rows."""
    relative, shares = X - X[weights.argmax()], weights / weights.max()
    with _one_thread():
        _, rows = kmeans_plusplus(relative, k, sample_weight=shares, random_state=seed)
    return X[rows]


def lloyd(X: Floats, centers: Floats, weights: Floats, rough: bool = False) -> Floats:
    """Move `centers` toward a local optimum, with fewer iterations the larger X is."""
    k, origin = len(centers), X[weights.argmax()]
    most = _ROUGH_ITERATIONS if rough else _MAX_ITERATIONS
    iterations = int(np.clip(_LLOYD_WORK // (X.size * k), _MIN_ITERATIONS, most))
    relative = X - origin
    if not _has_k_resolvable_rows(relative, k):
        return _exact_lloyd(X, centers, weights, iterations)
    model = KMeans(k, init=centers - origin, n_init=1, max_iter=iterations, tol=0, copy_x=False)
    with _one_thread():
        model.fit(relative, sample_weight=weights / weights.max())
    return moved_centers(X, model.labels_.astype(np.intp), centers, weights)


def _exact_lloyd(X: Floats, centers: Floats, weights: Floats, iterations: int) -> Floats:
    for _ in range(iterations):
        before, centers = centers, moved_centers(X, nearest_center(X, centers), centers, weights)
        if np.array_equal(before, centers):
            break
    return centers


def moved_centers(X: Floats, labels: Ints, centers: Floats, weights: Floats | None) -> Floats:
    """Each cluster's mean. A cluster without weight keeps its center."""
    occupied = np.bincount(labels, weights, len(centers)) > 0
    return np.where(occupied[:, None], cluster_means(X, labels, len(centers), weights), centers)


def _has_k_resolvable_rows(X: Floats, k: int) -> bool:
    """Whether scikit-learn can tell k rows apart: its dot products keep half of the digits."""
    extent = max(X.max(), -X.min()) or 1
    for stride in (max(1, len(X) // (8 * k)), 1):
        grid = np.rint(X[::stride] / extent * 1e6)
        if len({row.tobytes() for row in grid + 0.0}) >= k:
            return True
    return False
