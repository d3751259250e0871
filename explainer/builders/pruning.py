"""Make a tree fit to be read, without moving any row to another cluster."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from explainer.tree import NONE, GrowingTree, Tree
from explainer.utils.arrays import Floats, Ints


def prune(tree: Tree, reached: Ints) -> tuple[Tree, Ints]:
    """Drop cuts with an empty side, and cuts whose sides are all one cluster.

    `reached` is each row's leaf. Returns the new tree, and each row's leaf in it.
    """
    occupied = tree.totals(reached) > 0
    stand_in = np.arange(tree.n_nodes)  # the node that is left when empty sides are skipped
    only_cluster = tree.cluster.copy()
    for node in np.flatnonzero(tree.left != NONE)[::-1]:
        left, right = tree.left[node], tree.right[node]
        if not (occupied[left] and occupied[right]):
            stand_in[node] = stand_in[left if occupied[left] else right]
        elif only_cluster[stand_in[left]] == only_cluster[stand_in[right]]:
            only_cluster[node] = only_cluster[stand_in[left]]

    pruned, new_leaf = GrowingTree(), np.zeros(tree.n_nodes, dtype=np.intp)
    stack = [(int(stand_in[0]), 0)]
    while stack:
        old, new = stack.pop()
        if only_cluster[old] != NONE:
            pruned.cluster[new] = int(only_cluster[old])
            new_leaf[list(tree.walk(old))] = new
            continue
        new_left, new_right = pruned.split(new, int(tree.feature[old]), tree.threshold[old])
        stack += [(stand_in[tree.right[old]], new_right), (stand_in[tree.left[old]], new_left)]
    return pruned.freeze(), new_leaf[reached]


def round_thresholds(tree: Tree, reached: Ints, values: Floats) -> Tree:
    """Give each cut the roundest threshold, in the units of `values`, that parts the same rows.

    `values` holds the rows that the pruned tree was grown on; each of its columns may be any
    increasing function of the column that the tree saw.
    """
    position = np.zeros(tree.n_nodes, dtype=np.min_scalar_type(tree.n_leaves))
    position[tree.leaves] = np.arange(tree.n_leaves)
    order = np.argsort(position[reached], kind="stable")  # a node's rows become one stretch
    count, start = tree.totals(reached).astype(np.intp), np.zeros(tree.n_nodes, dtype=np.intp)
    threshold = tree.threshold.copy()
    for node in np.flatnonzero(tree.left != NONE):
        left, right = tree.left[node], tree.right[node]
        start[left], start[right] = start[node], start[node] + count[left]
        column = values[:, tree.feature[node]][order[start[node] : start[node] + count[node]]]
        threshold[node] = roundest(column[: count[left]].max(), column[count[left] :].min())
    return replace(tree, threshold=threshold)


def roundest(low: float, high: float) -> float:
    """The roundest number in [low, high): tens, then fives, then ones; nearest the middle."""
    if low <= 0 < high:
        return 0.0
    middle = (Fraction(low) + Fraction(high)) / 2
    top = min(math.floor(math.log10(max(abs(low), abs(high)))) + 1, 307)  # 5e308 is no float
    for exponent in range(top, top - 18, -1):
        for step in (5 * Fraction(10) ** exponent, Fraction(10) ** exponent):
            below = middle // step * step
            for candidate in sorted((below, below + step), key=lambda c: abs(c - middle)):
                if low <= float(candidate) < high:
                    return float(candidate)
    return float(low)
