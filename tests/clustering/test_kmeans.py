"""Small inputs take numpy and large ones scikit-learn. Both must find the same."""

import numpy as np
import pytest
from sklearn.datasets import make_blobs

from explainer.clustering import kmeans
from explainer.clustering.small_kmeans import seed_rows, settled_labels

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("seed", range(20))
def test_numpy_and_scikit_learn_find_the_same_centers(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    n, d, k = rng.integers(50, 400), rng.integers(1, 8), rng.integers(1, 9)
    X, _ = make_blobs(n, d, centers=5, cluster_std=3, random_state=seed)
    weights = rng.integers(1, 5, n).astype(float)
    found = []
    for small in (np.inf, 0):
        monkeypatch.setattr(kmeans, "_SMALL", small)
        start = kmeans.seeded_centers(X, k, weights, seed)
        found.append([start, kmeans.lloyd(X, start, weights)])
    np.testing.assert_array_equal(*found)


def test_seeding_takes_every_distinct_row_before_it_repeats_one():
    X = np.repeat([[0.0], [1.0], [5.0]], 4, axis=0)
    for seed in range(20):
        picked = X[seed_rows(X, 5, np.ones(12), seed), 0]
        assert len(picked) == 5
        assert sorted(picked[:3]) == [0, 1, 5]


def test_a_center_without_rows_stays_out_and_the_start_is_not_changed():
    X, start = np.array([[0.0], [1], [9], [10]]), np.array([[0.0], [1], [100]])
    assert settled_labels(X, start, np.ones(4), 10).tolist() == [0, 0, 1, 1]
    assert start.ravel().tolist() == [0, 1, 100]
