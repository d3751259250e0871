import numpy as np
import pytest

from explainer.clustering.costs import (
    cluster_means,
    cost_ratio,
    cost_to_centers,
    cost_to_means,
    nearest_center,
)


@pytest.mark.parametrize(("n", "d", "k"), [(7, 1, 2), (40_000, 12, 5), (300, 900, 40)])
def test_costs_equal_their_definitions(n, d, k):
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(n, d)), rng.random(n)
    distances = np.array([((X - center) ** 2).sum(axis=1) for center in X[:k]])
    labels = nearest_center(X, X[:k])
    means = np.array([np.average(X[labels == c], 0, weights[labels == c]) for c in range(k)])
    assert (labels == distances.argmin(axis=0)).all()
    assert np.allclose(cluster_means(X, labels, k, weights), means)
    assert cost_to_centers(X, labels, X[:k], weights) == pytest.approx(weights @ distances.min(0))
    to_means = weights @ ((X - means[labels]) ** 2).sum(axis=1)
    assert cost_to_means(X, labels, weights) == pytest.approx(to_means)


def test_a_tie_takes_the_first_center():
    assert nearest_center(np.array([[1.0]]), np.array([[2.0], [0.0]])).tolist() == [0]


def test_a_huge_constant_column_adds_nothing():
    X = np.column_stack([np.full(7, 1e150 / 3), np.arange(7)])
    assert cost_to_means(X, np.zeros(7, dtype=int)) == pytest.approx(28)


def test_a_cluster_without_weight_has_zeros_for_its_mean():
    means = cluster_means(np.array([[5.0], [7.0]]), np.array([0, 1]), 3, np.array([2.0, 0.0]))
    assert means.ravel().tolist() == [5, 0, 0]


@pytest.mark.parametrize(("cost", "reference", "ratio"), [(3, 2, 1.5), (0, 0, 1), (1, 0, np.inf)])
def test_cost_ratio(cost, reference, ratio):
    assert cost_ratio(cost, reference) == ratio
