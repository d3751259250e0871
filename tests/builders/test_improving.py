"""The search around locked cuts, and methods that may ask about only some features."""

from dataclasses import replace

import numpy as np
import pytest

from explainer.builders.fitting import fit_tree
from explainer.builders.improving import improve_tree
from explainer.builders.limits import Limits, rule_lengths
from explainer.builders.methods import METHODS
from explainer.builders.options import TreeOptions
from explainer.builders.pinning import cut_at
from explainer.clustering.costs import cost_to_means
from explainer.clustering.reference import labels_reference
from explainer.tree import NONE, GrowingTree
from tests.builders.cases import clustered

QUICK = TreeOptions(effort="quick")
pytestmark = pytest.mark.slow


def spoiled(seed, k=5):
    """Cuts at the medians of random features, with any clusters."""
    X, weights, reference = clustered(seed, n=200, d=4, k=k)
    rng, tree, leaves = np.random.default_rng(seed), GrowingTree(), [0]
    for cluster in range(1, k):
        node, feature = leaves.pop(0), int(rng.integers(1, 4))
        rows = tree.freeze().apply(X) == node
        leaves += tree.split(node, feature, float(np.median(X[rows, feature])))
        tree.cluster[leaves[-1]] = cluster
    return X, weights, reference, tree.freeze()


@pytest.mark.parametrize("seed", range(8))
def test_locked_cuts_keep_their_place_while_the_rest_gets_cheaper(seed):
    X, weights, reference, tree = spoiled(seed)
    locked = [[], [0], [1], [2, 3]][seed % 4]
    options = replace(QUICK, limits=Limits(4, 0.05))
    better, places = improve_tree(X, weights, reference, tree, locked, 7, options)

    assert list(places) == locked
    for old, new in places.items():
        assert cut_at(better, new) == cut_at(tree, old)
        asked = [
            [(t.feature[n], left) for n, left in t.path(at)]
            for t, at in ((tree, old), (better, new))
        ]
        assert asked[0] == asked[1]
    labels = better.predict(X)
    assert cost_to_means(X, labels, weights) < cost_to_means(X, tree.predict(X), weights)
    assert better.n_leaves <= 7 and rule_lengths(better).max() <= 4
    assert np.bincount(labels, weights, 5).min() >= 0.05 * weights.sum()


def test_a_tree_that_cannot_be_improved_comes_back_itself():
    X = np.repeat([[0.0], [10.0]], 20, axis=0)
    reference = labels_reference(X, np.repeat([0, 1], 20), None)
    tree = fit_tree(X, None, reference, 2, QUICK).tree
    assert improve_tree(X, None, reference, tree, [0], 3, QUICK) == (tree, {0: 0})


def test_merged_segments_stay_merged_and_keep_their_numbers():
    X, weights, reference, tree = spoiled(0)
    merged = replace(tree, cluster=np.where(tree.cluster == 1, 4, tree.cluster))
    better, _ = improve_tree(X, weights, reference, merged, [0], 7, QUICK)
    assert set(better.predict(X)) == {0, 2, 3, 4}


def test_labels_are_still_followed():
    X, weights, reference, tree = spoiled(1)
    reference = replace(reference, origin="labels")
    better, places = improve_tree(X, weights, reference, tree, [0], 8, QUICK)
    assert cut_at(better, places[0]) == cut_at(tree, 0)
    assert np.mean(better.predict(X) == reference.labels) > 0.6


@pytest.mark.parametrize("method", METHODS)
def test_every_method_asks_only_about_the_askable_features(method):
    X, weights, reference = clustered(0, n=200, d=3)
    # Noisy copies that are too small to count in any distance.
    X = np.hstack([X, (X + np.random.default_rng(0).normal(0, 0.1, X.shape)) * 2.0**-40])
    reference = replace(labels_reference(X, reference.labels, weights), origin="kmeans")
    options = replace(QUICK, method=method)
    free = fit_tree(
        X[:, :3], weights, replace(reference, centers=reference.centers[:, :3]), 6, options
    )
    fit = fit_tree(X, weights, reference, 6, replace(options, askable=(3, 4, 5)))
    assert set(fit.tree.feature) <= {NONE, 3, 4, 5}
    assert fit.price < 1.25 * free.price
