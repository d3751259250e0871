from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from threadpoolctl import threadpool_info, threadpool_limits

from explainer.clustering.coreset import Sampler
from explainer.clustering.reference import centers_reference, kmeans_reference, labels_reference

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("n", [500, 8_000, 60_000])
@pytest.mark.slow
def test_kmeans_is_as_cheap_as_scikit_learns(n):
    X, _ = make_blobs(n, 4, centers=6, cluster_std=3, random_state=0)
    best = KMeans(6, n_init=5, random_state=0).fit(X).inertia_
    assert kmeans_reference(X, 6, None, 0).cost <= best * 1.002


def test_kmeans_is_the_same_on_any_threads_and_leaves_their_settings_alone(monkeypatch):
    X = np.random.default_rng(0).random((6_000, 5))
    monkeypatch.setenv("EXPLAINER_THREADS", "1")
    with threadpool_limits(1):
        alone = kmeans_reference(X, 5, None, 0)
    monkeypatch.setenv("EXPLAINER_THREADS", "3")
    settings = threadpool_info()
    with ThreadPoolExecutor(3) as visitors:
        together = list(visitors.map(lambda _: kmeans_reference(X, 5, None, 0), range(3)))
    assert all(np.array_equal(other.centers, alone.centers) for other in together)
    assert threadpool_info() == settings


@pytest.mark.parametrize(("scale", "offset"), [(1e150, 0), (1e-150, 0), (1e-170, 0), (1, 1e14)])
def test_kmeans_finds_the_clusters_at_any_scale(scale, offset):
    X, planted = make_blobs(300, centers=[[0, 0], [20, 0], [0, 20]], random_state=0)
    centers = (kmeans_reference(X * scale + offset, 3, None, 0).centers - offset) / scale
    found = centers_reference(X, centers, None).labels
    assert len(set(zip(found, planted, strict=True))) == len(set(found)) == 3


def test_kmeans_tells_close_clusters_apart_beside_a_distant_one():
    X = np.repeat([0.0, 1, 2, 1e12], 5)[:, None]
    assert kmeans_reference(X, 4, None, 0).cost == 0


def test_one_wild_row_does_not_spoil_the_other_clusters():
    X = np.random.default_rng(0).random((500, 2))
    with_wild = kmeans_reference(np.vstack([X, [1e12, 0]]), 5, None, 0)
    assert with_wild.cost == pytest.approx(kmeans_reference(X, 4, None, 0).cost, rel=0.002)


@pytest.mark.parametrize("copies", [1, 10])
def test_fewer_distinct_rows_than_k_cost_nothing(copies):
    X = np.repeat([[0.1, 0.7], [0.3, 0.2]], copies, axis=0)
    reference = kmeans_reference(X, 5, None, 0)
    assert (reference.centers.shape, reference.cost, len(set(reference.labels))) == ((5, 2), 0, 2)


def test_weights_decide_where_centers_go():
    X, weights = np.array([[0.0], [1], [100], [1e6]]), np.array([1e9, 1e9, 1, 0])
    centers = kmeans_reference(X, 2, weights, 0).centers
    assert sorted(centers.ravel()) == pytest.approx([0, 1], abs=1e-6)


def test_given_labels_are_kept_and_charged_to_their_means():
    reference = labels_reference(np.array([[0.0], [1], [4]]), np.array([0, 1, 0]), None)
    assert (reference.labels.tolist(), reference.cost) == ([0, 1, 0], 8)


def test_samples_are_nested_and_unbiased():
    rng = np.random.default_rng(0)
    weights, values = 10 ** rng.uniform(0, 3, 500), rng.random(500)
    estimates = []
    for _ in range(400):
        sampler = Sampler(weights, weights, rng)
        rows, mass = sampler.take(100)
        assert len(rows) == 100
        assert set(rows) < set(sampler.take(200)[0])
        estimates.append(mass @ values[rows])
    assert np.mean(estimates) == pytest.approx(weights @ values, rel=0.01)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_a_thorough_reference_matches_scikit_learns_best_of_twenty_on_long_tails(seed):
    X = np.random.default_rng(seed).lognormal(0, 1.3, size=(1_500, 12))
    X /= X.std(axis=0)
    with threadpool_limits(1):
        best = KMeans(6, n_init=20, random_state=0).fit(X).inertia_
    assert kmeans_reference(X, 6, None, seed, thorough=True).cost <= 1.005 * best
