from dataclasses import replace

import numpy as np
import pytest

from explainer.builders.fitting import fit_curve, fit_tree, grow_tree, improve_reference
from explainer.builders.methods import METHODS
from explainer.builders.options import TreeOptions
from explainer.clustering.costs import cost_to_means
from explainer.clustering.reference import centers_reference, kmeans_reference, labels_reference
from explainer.errors import InputError
from tests.builders.cases import clustered, same_tree

each_method = pytest.mark.parametrize("method", METHODS)


def awkward(seed):
    """Few rows, ties, heavy tails, extreme scales and weights, and every kind of reference."""
    rng = np.random.default_rng(seed)
    n, d, k = rng.choice([1, 2, 5, 40]), rng.choice([1, 3]), rng.choice([1, 2, 3, 7])
    X = [rng.normal(size=(n, d)), rng.integers(3, size=(n, d)) * 1.0][seed % 2]
    X = [X**5, X * 1e140, X * 1e-150, X + 1e15, X][seed % 5]
    weights = rng.choice([[1, 1, 1], [1, 1e4, 1e9], [0, 1, 2]])[rng.integers(3, size=n)]
    weights[0] = 1
    if seed % 3 == 0:
        return X, weights, kmeans_reference(X, k, weights, seed)
    if seed % 3 == 1:
        return X, weights, centers_reference(X, X[rng.integers(n, size=k)], weights)
    return X, weights, labels_reference(X, rng.integers(k, size=n), weights)


@each_method
@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_a_fit_is_consistent_on_awkward_input(method):
    for seed in range(30):
        X, weights, reference = awkward(seed)
        budget = len(reference.centers) + seed % 4
        fit = fit_tree(
            X, weights, reference, budget, TreeOptions(method=method, effort="quick", seed=seed)
        )
        fit = improve_reference(X, weights, fit)
        assert fit.tree.n_leaves <= budget
        assert (fit.leaves == fit.tree.apply(X)).all()
        assert set(fit.leaves[weights > 0]) == set(fit.tree.leaves)
        assert fit.cost == pytest.approx(cost_to_means(X, fit.labels, weights), abs=0)
        agreeing = weights[fit.labels == fit.reference.labels].sum()
        assert fit.agreement == pytest.approx(agreeing / weights.sum())


@each_method
@pytest.mark.parametrize("exponent", [-500, 490])
def test_scale_changes_nothing(method, exponent):
    X, weights, reference = clustered(0)
    plain = centers_reference(X, reference.centers, weights)
    scaled = centers_reference(X * 2.0**exponent, reference.centers * 2.0**exponent, weights)
    expected = fit_tree(X, weights, plain, 6, TreeOptions(method=method, effort="quick")).price
    fit = fit_tree(
        X * 2.0**exponent, weights, scaled, 6, TreeOptions(method=method, effort="quick")
    )
    assert fit.price == pytest.approx(expected)


@each_method
@pytest.mark.slow
def test_the_number_of_threads_changes_nothing(method, monkeypatch):
    X, weights, reference = clustered(1, n=25_000, d=24)
    trees = []
    for threads in ("1", "3"):
        monkeypatch.setenv("EXPLAINER_THREADS", threads)
        trees.append(
            grow_tree(X, weights, reference, 6, TreeOptions(method=method, effort="quick"))
        )
    assert same_tree(*trees)


@each_method
def test_clusters_are_numbered_as_the_references_are(method):
    centers = np.array([[9.0, 0], [0, 9], [0, 0], [9, 9]])
    X = np.repeat(centers, 10, axis=0) + np.random.default_rng(0).normal(0, 0.01, (40, 2))
    reference = centers_reference(X, centers, None)
    assert (
        grow_tree(X, None, reference, 4, TreeOptions(method=method, effort="quick")).predict(X)
        == reference.labels
    ).all()
    assert (
        fit_tree(X, None, reference, 4, TreeOptions(method=method, effort="quick")).agreement == 1
    )


def test_rows_without_weight_shape_nothing():
    X, weights, reference = clustered(2)
    padded, padded_weights = np.vstack([X, X + 50]), np.concatenate([weights, 0 * weights])
    fits = [
        fit_tree(
            rows,
            mass,
            centers_reference(rows, reference.centers, mass),
            6,
            TreeOptions(effort="quick"),
        )
        for rows, mass in ((X, weights), (padded, padded_weights))
    ]
    assert same_tree(fits[0].tree, fits[1].tree)


@pytest.mark.parametrize("n", [300, 30_000])
def test_only_improve_reference_replaces_a_reference_and_only_one_from_kmeans(n):
    X = np.random.default_rng(0).normal(size=(n, 1)) + 20 * (np.arange(n) % 3)[:, None]
    given = centers_reference(X, np.array([[-0.8], [0.8], [30]]), None)
    stuck = replace(given, origin="kmeans")
    fits = [fit_tree(X, None, each, 3, TreeOptions(effort="quick")) for each in (given, stuck)]
    assert [fit.reference for fit in fits] == [given, stuck]
    assert fits[1].price < 0.1
    assert improve_reference(X, None, fits[0]) is fits[0]
    honest = improve_reference(X, None, fits[1])
    assert honest.price == pytest.approx(1)
    assert honest.agreement == 1


def test_divide_and_share_fits_a_budget_that_allows_no_sharing():
    for seed in range(10):
        X, weights, reference = clustered(seed, k=9)
        assert (
            grow_tree(
                X, weights, reference, 9, TreeOptions(method="divide_and_share", seed=seed)
            ).n_leaves
            == 9
        )


@each_method
def test_a_curve_equals_its_separate_fits(method):
    X, weights, reference = clustered(3, n=200)
    options, budgets = TreeOptions(method=method, effort="quick"), [4, 5, 9, 10]
    curve = fit_curve(X, weights, reference, budgets, options)
    for budget, fit in zip(budgets, curve, strict=True):
        assert same_tree(fit.tree, fit_tree(X, weights, reference, budget, options).tree)


@pytest.mark.parametrize("method", ["search", "divide_and_share"])
@pytest.mark.parametrize("origin", ["kmeans", "labels"])
@pytest.mark.slow
def test_more_leaves_never_give_a_worse_tree(method, origin):
    X, weights, reference = clustered(4, n=300, d=5, k=6)
    reference, budgets = replace(reference, origin=origin), range(6, 13)
    options = TreeOptions(method=method, effort="quick")
    fits = list(fit_curve(X, weights, reference, budgets, options))
    losses = [-fit.agreement if origin == "labels" else fit.cost for fit in fits]
    assert losses == sorted(losses, reverse=True)
    assert all(fit.reference is reference for fit in fits)
    assert all(fit.tree.n_leaves <= budget for fit, budget in zip(fits, budgets, strict=True))


def test_a_budget_under_k_is_refused():
    with pytest.raises(InputError, match="at least k = 4"):
        fit_tree(*clustered(0), 3, TreeOptions())
