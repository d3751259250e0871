import numpy as np
import pytest

from explainer import divide_and_share
from explainer.tree import GrowingTree


def naive_leaf(tree, row):
    node = 0
    while not tree.is_leaf(node):
        below = row[tree.feature[node]] <= tree.threshold[node]
        node = tree.left[node] if below else tree.right[node]
    return node


@pytest.mark.parametrize("seed", range(5))
def test_routing_boxes_and_totals_agree_with_walking_each_row(seed):
    rng = np.random.default_rng(seed)
    X, weights = rng.normal(size=(150, 3)), rng.random(150)
    tree = divide_and_share(X[:9], 0.5, 0.1, seed).tree
    reached = tree.apply(X)
    assert list(reached) == [naive_leaf(tree, row) for row in X]
    for node, total in enumerate(tree.totals(reached, weights)):
        inside = np.ones(len(X), bool)
        for feature, (low, high) in tree.box(node).items():
            inside &= (low < X[:, feature]) & (X[:, feature] <= high)
        assert total == pytest.approx(weights[inside].sum())


def test_a_tie_goes_left_and_leaves_are_listed_from_the_left():
    growing = GrowingTree()
    left, right = growing.split(0, 0, 5.0)
    far_left, middle = growing.split(left, 0, 2.0)
    tree = growing.freeze()
    assert list(tree.apply(np.array([[2.0], [5.0], [5.1]]))) == [far_left, middle, right]
    assert list(tree.leaves) == [far_left, middle, right]
    assert tree.box(middle) == {0: (2.0, 5.0)}
    assert list(tree.depth) == [0, 1, 1, 2, 2]


def test_rows_can_start_below_the_root():
    growing = GrowingTree()
    left, right = growing.split(0, 0, 5.0)
    far_left, middle = growing.split(left, 0, 2.0)
    X = np.array([[1.0], [9.0]])
    assert list(growing.freeze().apply(X, left)) == [far_left, middle]
    assert list(growing.freeze().apply(X, right)) == [right, right]
