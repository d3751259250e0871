"""The last step, on all rows and their exact values."""

from dataclasses import replace

import numpy as np

from explainer.builders.pruning import prune
from explainer.builders.search.binning import between
from explainer.builders.task import Task
from explainer.clustering.costs import squared_distances
from explainer.tree import GrowingTree, Tree
from explainer.utils.arrays import Floats, Ints

_WINDOW = 1_024  # rows on each side of a threshold


def slide_thresholds(task: Task, tree: Tree, centers: Floats) -> tuple[Tree, Ints]:
    """Move each threshold, top down, to its best place among the rows nearest to it.

    Returns the tree, pruned, and each row's leaf.
    """
    tree = replace(tree, threshold=tree.threshold.copy())
    reached = np.empty(len(task.X), dtype=np.intp)
    stack = [(0, np.arange(len(task.X)))]
    while stack:
        node, rows = stack.pop()
        if tree.is_leaf(node):
            reached[rows] = node
        elif len(rows):
            values = task.X[:, tree.feature[node]][rows]
            near = _nearest(values, tree.threshold[node])
            deltas = _cost_deltas(task, tree, node, rows[near], centers)
            tree.threshold[node] = best_threshold(values[near], deltas, tree.threshold[node])
            below = values <= tree.threshold[node]
            stack += [
                (tree.left[node], rows.compress(below)),
                (tree.right[node], rows.compress(~below)),
            ]
    return prune(tree, reached)


def _nearest(values: Floats, threshold: float) -> Ints:
    """The positions of all values in an interval around the threshold, in ascending order."""
    stride = max(1, len(values) // (8 * _WINDOW))
    marks = np.concatenate([[-np.inf], np.sort(values[::stride]), [np.inf]])
    at, reach = int(np.searchsorted(marks, threshold, side="right")), max(2, _WINDOW // stride)
    low, high = marks[max(0, at - reach)], marks[min(len(marks) - 1, at + reach)]
    near = np.flatnonzero((low <= values) & (values <= high))
    return near[np.argsort(values[near])]


def _cost_deltas(task: Task, tree: Tree, node: int, rows: Ints, centers: Floats) -> Floats:
    """Each row's loss on the left of `node`, minus its loss on the right."""
    X = task.X[rows]

    def loss_under(child: int) -> Floats:
        leaves = tree.apply(X, child)
        if task.follows_labels:
            return 1.0 * (tree.cluster[leaves] != task.labels[rows])
        return squared_distances(X, tree.cluster[leaves], centers)

    return task.weights[rows] * (loss_under(tree.left[node]) - loss_under(tree.right[node]))


def best_threshold(values: Floats, deltas: Floats, present: float) -> float:
    """The threshold with the least sum of `deltas` on its left, or `present` if none gains.

    `values` is sorted.
    """
    count = int(np.searchsorted(values, present, side="right"))
    # Summed outward from the present threshold, so that distant heavy rows add no rounding error.
    change = np.concatenate(
        [-np.cumsum(deltas[:count][::-1])[::-1], [0], np.cumsum(deltas[count:])]
    )
    gaps = np.flatnonzero(values[:-1] < values[1:])
    if not len(gaps) or change[gaps + 1].min() >= 0:
        return present
    gap = gaps[change[gaps + 1].argmin()]
    return float(between(values[gap], values[gap + 1]))


def fill_empty_clusters(task: Task, tree: Tree, reached: Ints) -> Tree:
    """Give a leaf to each cluster that sampling or binning left empty. This never adds cost.

    A cluster with several leaves gives up one. If none has several, there are fewer than k leaves,
    so a leaf is split.
    """
    empty = np.setdiff1d(np.arange(task.k), tree.cluster[tree.leaves]).tolist()
    grown = GrowingTree(
        *(a.tolist() for a in (tree.feature, tree.threshold, tree.left, tree.right, tree.cluster))
    )
    _, firsts = np.unique(tree.cluster[tree.leaves], return_index=True)
    for leaf in np.delete(tree.leaves, firsts)[: len(empty)]:
        grown.cluster[leaf] = empty.pop()
    waiting = [(leaf, np.flatnonzero(reached == leaf)) for leaf in tree.leaves] if empty else []
    while empty and waiting:
        leaf, rows = waiting.pop(0)
        low, high = task.X[rows].min(axis=0), task.X[rows].max(axis=0)
        feature = int((high - low).argmax())
        if low[feature] < high[feature]:
            threshold = float(between(low[feature], high[feature]))
            left, right = grown.split(leaf, feature, threshold)
            grown.cluster[right] = empty.pop()
            below = task.X[rows, feature] <= threshold
            waiting += [(left, rows[below]), (right, rows[~below])]
    return grown.freeze()
