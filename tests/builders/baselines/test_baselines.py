"""Each baseline against a twin that tries every cut, straight from its definition."""

import math

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits, load_iris
from sklearn.tree import DecisionTreeClassifier

from explainer.builders.baselines.top_down import rerank, root_cell
from explainer.builders.fitting import fit_tree, grow_tree
from explainer.builders.options import TreeOptions
from explainer.clustering.reference import centers_reference
from explainer.tree import GrowingTree
from tests.builders.cases import clustered, same_tree, squared

SEEDS = range(8)


def naive_top_down(X, reference, score, keep):
    """`score(rows, centers, feature, threshold, conditions)`; ties take the first cut."""
    tree = GrowingTree()
    stack = [(0, np.arange(len(X)), np.arange(len(reference.centers)), frozenset())]
    while stack:
        node, rows, centers, conditions = stack.pop()
        if len(centers) == 1:
            tree.cluster[node] = centers[0]
            continue
        points = reference.centers[centers]
        _, feature, cut = min(
            (round(score(rows, centers, feature, cut, conditions), 9), feature, cut)
            for feature in range(X.shape[1])
            for cut in np.union1d(X[rows, feature], points[:, feature])
            if points[:, feature].min() <= cut < points[:, feature].max()
        )
        for child, left in zip(tree.split(node, feature, cut), (True, False), strict=True):
            kept = centers[(points[:, feature] <= cut) == left]
            inside = keep(rows[(X[rows, feature] <= cut) == left], kept)
            stack.append((child, inside, kept, conditions | {(feature, left)}))
    return tree


def naive_imm(X, weights, reference):
    def mistakes(rows, _centers, feature, cut, _conditions):
        own = reference.centers[reference.labels[rows], feature]
        return weights[rows] @ ((X[rows, feature] <= cut) != (own <= cut))

    def with_their_center(rows, centers):
        return rows[np.isin(reference.labels[rows], centers)]

    return naive_top_down(X, reference, mistakes, with_their_center)


def naive_levels(n, m, rows, centers):
    """`rows` and `centers` are the cut's proportions, as (left, all)."""
    if m == 1:
        return 0
    n_left = max(min(math.ceil(n * rows[0] / rows[1]), n - 1), 1)
    m_left = max(min(math.ceil(m * centers[0] / centers[1]), m - 1), 1)
    sides = ((n_left, m_left), (max(n - n_left, 1), m - m_left))
    return n + sum(naive_levels(*side, rows, centers) for side in sides)


def naive_greedy(X, weights, reference, depth_factor):
    costs = weights[:, None] * squared(X, reference.centers)

    def score(rows, centers, feature, cut, conditions):
        after, saved, total = 0, 0, weights[rows].sum()
        for left in (False, True):
            own_rows = rows[(X[rows, feature] <= cut) == left]
            own = centers[(reference.centers[centers, feature] <= cut) == left]
            if len(np.unique(X[own_rows], axis=0)) < len(own):
                return np.inf
            after += costs[np.ix_(own_rows, own)].min(axis=1).sum()
            saved += weights[own_rows].sum() * ((feature, left) in conditions)
        shares = (weights[own_rows].sum(), total), (len(own), len(centers))
        depth = (naive_levels(total, len(centers), *shares) - saved) / total
        return after / costs[np.ix_(rows, centers)].min(axis=1).sum() + depth_factor * depth

    return naive_top_down(X, reference, score, lambda rows, _: rows).freeze()


def naive_best_gain(X, costs, rows):
    whole = costs[rows].sum(axis=0).min()
    return max(
        whole - costs[rows[below]].sum(axis=0).min() - costs[rows[~below]].sum(axis=0).min()
        for column in X[rows].T
        for below in column <= np.unique(column)[:, None]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_imm_equals_its_twin(seed):
    X, weights, reference = clustered(seed, k=5)
    twin = naive_imm(X, weights, reference).freeze()
    assert same_tree(grow_tree(X, weights, reference, 5, TreeOptions(method="imm")), twin)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("method", "depth_factor"), [("exgreedy", 0), ("exshallow", 0.03)])
@pytest.mark.slow
def test_greedy_methods_equal_their_twin(method, depth_factor, seed):
    X, weights, reference = clustered(seed, k=6)
    weights = weights.round()
    twin = naive_greedy(X, weights, reference, depth_factor)
    assert same_tree(grow_tree(X, weights, reference, 6, TreeOptions(method=method)), twin)


@pytest.mark.parametrize("seed", SEEDS)
def test_exkmc_makes_the_best_split_of_a_leaf_with_a_misplaced_row(seed):
    X, weights, reference = clustered(seed, n=150, d=4)
    costs = weights[:, None] * squared(X, reference.centers)

    def leaves_of(budget):
        tree = grow_tree(X, weights, reference, budget, TreeOptions(method="exkmc"))
        return [(tree.cluster[leaf], rows) for leaf, rows in tree.route(X) if tree.is_leaf(leaf)]

    def surrogate(leaves):
        return sum(costs[rows].sum(axis=0).min() for _, rows in leaves)

    imm = naive_imm(X, weights, reference).freeze()
    assert same_tree(grow_tree(X, weights, reference, 4, TreeOptions(method="exkmc")), imm)
    for budget in range(4, 8):
        before, after = leaves_of(budget), leaves_of(budget + 1)
        impure = [rows for own, rows in before if (reference.labels[rows] != own).any()]
        gain = max((naive_best_gain(X, costs, rows) for rows in impure), default=0)
        assert surrogate(before) - surrogate(after) == pytest.approx(gain, abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_cart_is_scikit_learns_tree_even_at_an_offset_that_float32_cannot_hold(seed):
    X, weights, reference = clustered(seed, n=200)
    model = DecisionTreeClassifier(max_leaf_nodes=6, random_state=seed)
    expected = model.fit(X, reference.labels, sample_weight=weights).predict(X)
    far = centers_reference(X + 1e9, reference.centers + 1e9, weights)
    tree = grow_tree(X + 1000000000.0, weights, far, 6, TreeOptions(method="cart", seed=seed))
    assert (tree.predict(X + 1e9) == expected).all()


@pytest.mark.parametrize(
    ("load", "k", "price"), [(load_iris, 3, 1.0365), (load_digits, 10, 1.2121)]
)
def test_exgreedy_reaches_its_authors_published_price(load, k, price):
    X = load().data
    centers = KMeans(k, n_init=10, random_state=0).fit(X).cluster_centers_
    fit = fit_tree(X, None, centers_reference(X, centers, None), k, TreeOptions(method="exgreedy"))
    assert fit.price == pytest.approx(price, abs=0.005)


@pytest.mark.parametrize("method", ["imm", "exkmc", "exgreedy", "exshallow"])
def test_a_weight_counts_as_that_many_copies(method):
    X, weights, reference = clustered(0)
    copies = weights.astype(int)
    repeated = np.repeat(X, copies, axis=0)
    plain = centers_reference(repeated, reference.centers, None)
    weighted = fit_tree(
        X,
        copies * 1.0,
        centers_reference(X, reference.centers, copies),
        6,
        TreeOptions(method=method),
    )
    assert fit_tree(repeated, None, plain, 6, TreeOptions(method=method)).cost == pytest.approx(
        weighted.cost
    )


def test_ranks_stay_dense_in_any_subset():
    def naive(columns):
        return [np.unique(column, return_inverse=True)[1] for column in columns]

    values = np.random.default_rng(0).integers(30, size=(50, 3)) * 1.0
    ranks, kept = root_cell(values[:45], values[45:]).ranks, np.arange(0, 50, 3)
    subset = np.empty((3, len(kept)), dtype=np.int32)
    rerank(ranks, kept, subset)
    assert np.array_equal(ranks, naive(values.T))
    assert np.array_equal(subset, naive(values[kept].T))


@pytest.mark.slow
def test_a_tree_deeper_than_pythons_stack():
    X = np.eye(1_020)[:, :1_019]
    tree = grow_tree(X, None, centers_reference(X, X, None), len(X), TreeOptions(method="imm"))
    assert tree.depth.max() == 1_019
    assert (tree.predict(X) == np.arange(len(X))).all()
