"""How far a cut can be dragged."""

import numpy as np

from explainer.tree import Tree


def room_for_cut(tree: Tree, node: int, feature: int) -> tuple[float, float]:
    """The open range in which a cut at `node` stays in its box, and passes no cut below it."""
    low, high = tree.box(node).get(feature, (-np.inf, np.inf))
    if tree.is_leaf(node):
        return low, high
    left, right = (
        [float(tree.threshold[n]) for n in tree.walk(int(child)) if tree.feature[n] == feature]
        for child in (tree.left[node], tree.right[node])
    )
    return max([low, *left]), min([high, *right])
