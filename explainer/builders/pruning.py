"""Remove the cuts that decide nothing."""

import numpy as np

from explainer.tree import NONE, GrowingTree, Tree
from explainer.utils.arrays import Ints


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
