import numpy as np
import pytest

from explainer.builders.pruning import prune
from explainer.builders.rounding import round_thresholds
from explainer.tree import GrowingTree


def random_tree(rng):
    tree, leaves = GrowingTree(), [0]
    for _ in range(25):
        leaves += tree.split(leaves.pop(rng.integers(len(leaves))), rng.integers(2), rng.normal())
    for leaf in leaves:
        tree.cluster[leaf] = rng.integers(3)
    return tree.freeze()


@pytest.mark.parametrize("seed", range(20))
def test_pruning_and_rounding_move_no_row_and_leave_no_idle_cut(seed):
    rng = np.random.default_rng(seed)
    X, raw = rng.normal(size=(60, 2)), random_tree(rng)
    tree, reached = prune(raw, raw.apply(X))
    assert (tree.predict(X) == raw.predict(X)).all()
    assert set(reached) == set(tree.leaves)
    for node, rows in tree.route(X):
        assert tree.is_leaf(node) or len(set(tree.cluster[reached[rows]])) > 1
    in_own_units = 52_000 + 9_000 * X
    assert (round_thresholds(tree, reached, in_own_units).apply(in_own_units) == reached).all()
