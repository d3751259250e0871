"""The last step, on exact values: slide each threshold to its best place, and round it."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from explainer.builders.limits import shortfall
from explainer.builders.pinning import Cut, cut_at
from explainer.builders.pruning import prune
from explainer.builders.rounding import neighbours
from explainer.builders.search.binning import between
from explainer.builders.search.sliding import Slide
from explainer.builders.task import Task
from explainer.tree import GrowingTree, Tree
from explainer.utils.arrays import Floats, Ints

# Rounding one threshold may add this share of the cost, and move it this many standard deviations.
ROUNDING_COST, _ROUNDING_REACH = 3e-3, 0.12
_SIZE_PRICES = 0.25 * 4.0 ** np.arange(7)  # in costs of the average row, per row gained


def refine_thresholds(
    task: Task, tree: Tree, centers: Floats, locked: Container[Cut] = ()
) -> tuple[Tree, Ints]:
    """Move each threshold that is not `locked`, top down, among the rows nearest to it.

    If a segment or a rule is too small, each pass pays more to enlarge it, so the threshold that
    can do that most cheaply does it. Returns the tree, pruned, and each row's leaf.
    """
    limits = task.options.limits
    tree = replace(tree, threshold=tree.threshold.copy())
    if not (limits or task.options.scales):
        return prune(tree, _top_down(task, tree, centers, locked, None, 0.0, 0.0))
    tree, reached = prune(tree, tree.apply(task.X))
    cost = task.loss_of(tree.cluster[reached]) or float(task.weights.sum())
    for price in _SIZE_PRICES:
        shares = tree.totals(reached, task.weights)[tree.leaves] / task.weights.sum()
        reached = _top_down(task, tree, centers, locked, shares, cost, price * cost)
        if not shortfall(limits, tree, shares):
            break
    return prune(tree, reached)


def _top_down(
    task: Task,
    tree: Tree,
    centers: Floats,
    locked: Container[Cut],
    shares: Floats | None,
    cost: float,
    price: float,
) -> Ints:
    """Change the tree's thresholds, and its leaves' `shares`, in place. Returns each row's leaf."""
    reached = np.empty(len(task.X), dtype=np.intp)
    stack = [(0, np.arange(len(task.X)))]
    while stack:
        node, rows = stack.pop()
        if tree.is_leaf(node):
            reached[rows] = node
        elif len(rows):
            values = task.X[:, tree.feature[node]][rows]
            if cut_at(tree, node) not in locked:
                slide = Slide(task, tree, node, rows, values, centers, shares)
                threshold = slide.best_threshold(price)
                if task.options.scales:
                    threshold = _rounded(task, slide, int(tree.feature[node]), threshold, cost)
                if shares is not None:
                    shares[:] = slide.shares_at(np.array([threshold]))[0]
                tree.threshold[node] = threshold
            below = values <= tree.threshold[node]
            stack += [
                (tree.left[node], rows.compress(below)),
                (tree.right[node], rows.compress(~below)),
            ]
    return reached


def _rounded(task: Task, slide: Slide, feature: int, best: float, cost: float) -> float:
    """The roundest threshold near the `best` one that costs little and keeps to the limits."""
    scale, column = task.options.scales[feature], task.X[:, feature]
    pairs = np.array(list(neighbours(float(scale.to_own(np.array(best))))))
    with np.errstate(over="ignore"):
        thresholds = np.append(scale.to_scaled(pairs.ravel()), best)
    rise, missing = slide.change_at(thresholds), slide.shortfall_at(thresholds)
    rise -= rise[-1]
    is_near = (np.abs(thresholds - best) <= _ROUNDING_REACH * column.std()) | (rise == 0)
    suits = slide.reaches(thresholds) & is_near & (missing <= missing[-1])
    suits &= rise <= ROUNDING_COST * cost
    if not suits.any():
        return best
    roundest = suits & (np.arange(len(suits)) // 2 == suits.argmax() // 2)
    return float(thresholds[np.where(roundest, rise, np.inf).argmin()])


def breach(task: Task, tree: Tree, reached: Ints) -> float:
    """How far the tree is from its limits. A cluster that they leave empty counts too."""
    if not task.options.limits:
        return 0.0
    shares = tree.totals(reached, task.weights)[tree.leaves] / task.weights.sum()
    empty = 0 if task.follows_labels else task.k - len(set(tree.cluster[tree.leaves]))
    return empty + float(shortfall(task.options.limits, tree, shares))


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
    askable = np.array([task.options.may_ask(feature) for feature in range(task.X.shape[1])])
    while empty and waiting:
        leaf, rows = waiting.pop(0)
        low, high = task.X[rows].min(axis=0), task.X[rows].max(axis=0)
        feature = int(np.where(askable, high - low, -1).argmax())
        if low[feature] < high[feature]:
            threshold = float(between(low[feature], high[feature]))
            left, right = grown.split(leaf, feature, threshold)
            grown.cluster[right] = empty.pop()
            below = task.X[rows, feature] <= threshold
            waiting += [(left, rows[below]), (right, rows[~below])]
    return grown.freeze()
