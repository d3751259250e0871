"""A locked cut is pinned together with the cuts above it, which decide the rows that it splits."""

from collections.abc import Iterable

from explainer.tree import GrowingTree, Tree

Cut = tuple[int, float]  # a feature and a threshold


def cut_at(tree: Tree, node: int) -> Cut:
    return int(tree.feature[node]), float(tree.threshold[node])


def pinned_top(tree: Tree, locked: Iterable[int]) -> Tree:
    """The tree's `locked` cuts and those above them. Each leaf has a cluster from below it."""
    kept = {above for node in locked for above, _ in tree.path(int(tree.left[node]))}
    top, stack = GrowingTree(), [(0, 0)]
    while stack:
        old, new = stack.pop()
        if old in kept:
            children = top.split(new, *cut_at(tree, old))
            stack += zip((int(tree.left[old]), int(tree.right[old])), children, strict=True)
        else:
            top.cluster[new] = int(tree.cluster[list(tree.walk(old))].max())
    return top.freeze()


def same_cuts(top: Tree, tree: Tree) -> dict[int, int]:
    """For each cut of `top`, the node in its place in `tree`, as far as their features agree."""
    found, stack = {}, [(0, 0)]
    while stack:
        own, other = stack.pop()
        if not top.is_leaf(own) and top.feature[own] == tree.feature[other]:
            found[own] = other
            stack += [(int(top.left[own]), int(tree.left[other]))]
            stack += [(int(top.right[own]), int(tree.right[other]))]
    return found
