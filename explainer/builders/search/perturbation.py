"""Random changes that jolt a tree out of its local optimum."""

import numpy as np

from explainer.builders.search.descent import cheapest_cluster, recut, recut_range
from explainer.builders.search.grower import regrow
from explainer.builders.search.objective import move_centers, tree_cost
from explainer.builders.search.resizing import add_leaf
from explainer.builders.search.state import (
    LEAF,
    SearchState,
    copy_subtree,
    drop_subtree,
    is_leaf,
    prune,
    replace_subtree,
    signed,
    write_node,
)
from explainer.utils.arrays import Ints
from explainer.utils.jit import helper

_KINDS = 8
DROP, ADD, ROTATE, RANDOM_CUT, REASSIGN_LEAF, REASSIGN_CLUSTER, REGROW, NEW_FEATURE = range(_KINDS)


@helper
def perturb(state: SearchState, rng: np.random.Generator, kind: int, node: int) -> None:
    """The result may be over or under the budget, and may have empty clusters."""
    if kind == DROP:
        drop_subtree(state, node)
    elif kind == ADD:
        for _ in range(1 + _random_below(rng, 3)):
            add_leaf(state, rng, 0.0)
    elif kind == REGROW:
        regrow(state, rng, node, _clusters_below(state, node))
    elif kind in (REASSIGN_LEAF, REASSIGN_CLUSTER):
        _reassign(state, node, kind == REASSIGN_CLUSTER)
    else:
        if kind == NEW_FEATURE:
            recut(state, node, 0, len(state.codes), state.nodes[node].feature, tree_cost(state))
            move_centers(state)
        else:
            _lift_cut(state, rng, node, kind == ROTATE)
        _adapt_below(state, rng, node)
    prune(state)


@helper
def random_perturbation(state: SearchState, rng: np.random.Generator) -> tuple[int, int]:
    """A kind of kick, and a node that it applies to."""
    if state.nodes[0].span == 1:
        return RANDOM_CUT, 0
    kind = _random_below(rng, _KINDS)
    while True:
        node = _random_below(rng, state.nodes[0].span)
        at_leaf = kind in (DROP, REASSIGN_LEAF, REASSIGN_CLUSTER)
        if kind == RANDOM_CUT or is_leaf(state.nodes, node) == at_leaf:
            return kind, node


@helper
def _random_below(rng: np.random.Generator, limit: int) -> int:
    return int(rng.random() * limit)


@helper
def _clusters_below(state: SearchState, node: int) -> Ints:
    seen = np.zeros(len(state.loss), dtype=np.intp)
    clusters, count = np.zeros(len(seen), dtype=np.intp), 0
    for leaf in state.nodes[node : node + state.nodes[node].span]:
        if leaf.feature == LEAF and not seen[leaf.cluster]:
            seen[leaf.cluster], clusters[count] = 1, leaf.cluster
            count += 1
    return clusters[:count]


@helper
def _lift_cut(state: SearchState, rng: np.random.Generator, node: int, borrowed: bool) -> None:
    """Put a cut above `node`, with a copy of its subtree on each side.

    The cut is `borrowed` from lower in the subtree, which rotates the tree, or passes a random row.
    """
    nodes, here = state.nodes, state.nodes[node]
    feature = _random_below(rng, len(state.codes))
    cut = signed(
        state.codes[feature, state.order[here.start + _random_below(rng, here.stop - here.start)]]
    )
    if borrowed and here.span > 3:
        donor = node
        while donor == node or is_leaf(nodes, donor):
            donor = node + _random_below(rng, here.span)
        feature, cut = nodes[donor].feature, nodes[donor].cut
    size = write_node(state.draft, 0, feature, cut, LEAF)
    size = copy_subtree(nodes, node, state.draft, copy_subtree(nodes, node, state.draft, size))
    replace_subtree(state, node, size)


@helper
def _adapt_below(state: SearchState, rng: np.random.Generator, node: int) -> None:
    """Fit what lies below a forced cut to it, before the descent has a chance to undo it."""
    nodes = state.nodes
    if nodes[node].span == 3 and nodes[node + 1].cluster == nodes[node + 2].cluster:
        for _ in range(2):
            add_leaf(state, rng, 0.0)
    else:
        recut_range(state, node + 1, node + nodes[node].span, tree_cost(state))


@helper
def _reassign(state: SearchState, leaf: int, whole_cluster: bool) -> None:
    """Move a leaf, or every leaf of its cluster, to its next best cluster."""
    nodes, cluster = state.nodes, state.nodes[leaf].cluster
    for node in range(nodes[0].span):
        here = nodes[node]
        if node == leaf or (whole_cluster and here.feature == LEAF and here.cluster == cluster):
            rows = state.order[here.start : here.stop]
            here.cluster = cheapest_cluster(state.loss, rows, cluster, False)
