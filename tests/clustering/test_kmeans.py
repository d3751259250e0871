import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs

from explainer.clustering.kmeans import lloyd, seeded_centers

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("seed", range(10))
def test_lloyd_ends_where_scikit_learn_does(seed):
    rng = np.random.default_rng(seed)
    n, d, k = rng.integers(50, 400), rng.integers(1, 8), rng.integers(1, 9)
    X, _ = make_blobs(n, d, centers=5, cluster_std=3, random_state=seed)
    weights = rng.integers(1, 5, n).astype(float)
    start = seeded_centers(X, k, weights, seed)
    theirs = KMeans(k, init=start, n_init=1, tol=0).fit(X, sample_weight=weights)
    np.testing.assert_allclose(lloyd(X, start, weights), theirs.cluster_centers_, atol=1e-9)


def test_seeding_takes_every_distinct_row_before_it_repeats_one():
    X = np.repeat([[0.0], [1.0], [5.0]], 4, axis=0)
    for seed in range(20):
        picked = seeded_centers(X, 5, np.ones(12), seed)[:, 0]
        assert len(picked) == 5
        assert sorted(picked[:3]) == [0, 1, 5]


def test_a_center_without_rows_is_given_some_and_the_start_is_not_changed():
    X, start = np.array([[0.0], [1], [9], [10]]), np.array([[0.0], [1], [100]])
    assert sorted(lloyd(X, start, np.ones(4)).ravel()) == [0.5, 9, 10]
    assert start.ravel().tolist() == [0, 1, 100]
