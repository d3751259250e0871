"""scikit-learn's decision tree, trained on the reference's labels."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.tree import DecisionTreeClassifier

from explainer.builders.task import Task
from explainer.tree import GrowingTree, Tree
from explainer.utils.arrays import Floats


def grow(task: Task, budgets: Sequence[int]) -> Iterator[Tree]:
    """The best split comes first, so each tree is the top part of the largest one."""
    seen = _single_precision(task.X)
    most = max(2, min(budgets[-1], len(seen)))  # scikit-learn allocates memory for every leaf
    model = DecisionTreeClassifier(max_leaf_nodes=most, random_state=task.options.seed % 2**32)
    grown = model.fit(seen, task.labels, sample_weight=task.weights).tree_
    majority = model.classes_[grown.value[:, 0].argmax(axis=1)]
    # Children are numbered as they are made, just as GrowingTree numbers them.
    inner = sorted(np.flatnonzero(grown.children_left >= 0), key=grown.children_left.__getitem__)

    tree = GrowingTree(cluster=[int(majority[0])])
    for budget in budgets:
        for node in inner[tree.n_leaves - 1 : budget - 1]:
            feature = int(grown.feature[node])
            threshold = task.X[seen[:, feature] <= grown.threshold[node], feature].max()
            for child in tree.split(int(node), feature, float(threshold)):
                tree.cluster[child] = int(majority[child])
        yield tree.freeze()


def _single_precision(X: Floats) -> NDArray[np.float32]:
    """scikit-learn cuts float32 values, and treats those within 1e-7 of each other as equal."""
    centered = X - np.median(X[:: max(1, len(X) // 1_000)], axis=0)
    extent = np.maximum(centered.max(axis=0), -centered.min(axis=0))
    centered /= np.where(extent > 0, extent, 1)
    centered *= 2.0**60
    return centered.astype(np.float32)
