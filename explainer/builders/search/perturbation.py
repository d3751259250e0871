"""Random changes that jolt a tree out of its local optimum."""

import numpy as np

from explainer.builders.search.descent import cheapest_cluster, recut, recut_range
from explainer.builders.search.grower import regrow
from explainer.builders.search.objective import move_centers, tree_cost
from explainer.builders.search.resizing import add_leaf
from explainer.builders.search.state import (
    LEAF,
    Board,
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
DROP, ADD, ROTATE, RANDOM_CUT, EVICT_LEAF, EVICT_CLUSTER, REGROW, NEW_FEATURE = range(_KINDS)


@helper
def kick(board: Board, rng: np.random.Generator, kind: int, node: int) -> None:
    """The result may be over or under the budget, and may have empty clusters."""
    if kind == DROP:
        drop_subtree(board, node)
    elif kind == ADD:
        for _ in range(1 + _below(rng, 3)):
            add_leaf(board, rng, 0.0)
    elif kind == REGROW:
        regrow(board, rng, node, _clusters_below(board, node))
    elif kind in (EVICT_LEAF, EVICT_CLUSTER):
        _evict(board, node, kind == EVICT_CLUSTER)
    else:
        if kind == NEW_FEATURE:
            recut(board, node, 0, len(board.codes), board.nodes[node].feature, tree_cost(board))
            move_centers(board)
        else:
            _lift_cut(board, rng, node, kind == ROTATE)
        _adapt_below(board, rng, node)
    prune(board)


@helper
def random_kick(board: Board, rng: np.random.Generator) -> tuple[int, int]:
    """A kind of kick, and a node that it applies to."""
    if board.nodes[0].span == 1:
        return RANDOM_CUT, 0
    kind = _below(rng, _KINDS)
    while True:
        node = _below(rng, board.nodes[0].span)
        at_leaf = kind in (DROP, EVICT_LEAF, EVICT_CLUSTER)
        if kind == RANDOM_CUT or is_leaf(board.nodes, node) == at_leaf:
            return kind, node


@helper
def _below(rng: np.random.Generator, limit: int) -> int:
    return int(rng.random() * limit)


@helper
def _clusters_below(board: Board, node: int) -> Ints:
    seen = np.zeros(len(board.loss), dtype=np.intp)
    clusters, count = np.zeros(len(seen), dtype=np.intp), 0
    for leaf in board.nodes[node : node + board.nodes[node].span]:
        if leaf.feature == LEAF and not seen[leaf.cluster]:
            seen[leaf.cluster], clusters[count] = 1, leaf.cluster
            count += 1
    return clusters[:count]


@helper
def _lift_cut(board: Board, rng: np.random.Generator, node: int, borrowed: bool) -> None:
    """Put a cut above `node`, with a copy of its subtree on each side.

    The cut is `borrowed` from lower in the subtree, which rotates the tree, or passes a random row.
    """
    nodes, here = board.nodes, board.nodes[node]
    feature = _below(rng, len(board.codes))
    cut = signed(
        board.codes[feature, board.order[here.start + _below(rng, here.stop - here.start)]]
    )
    if borrowed and here.span > 3:
        donor = node
        while donor == node or is_leaf(nodes, donor):
            donor = node + _below(rng, here.span)
        feature, cut = nodes[donor].feature, nodes[donor].cut
    size = write_node(board.draft, 0, feature, cut, LEAF)
    size = copy_subtree(nodes, node, board.draft, copy_subtree(nodes, node, board.draft, size))
    replace_subtree(board, node, size)


@helper
def _adapt_below(board: Board, rng: np.random.Generator, node: int) -> None:
    """Fit what lies below a forced cut to it, before the descent has a chance to undo it."""
    nodes = board.nodes
    if nodes[node].span == 3 and nodes[node + 1].cluster == nodes[node + 2].cluster:
        for _ in range(2):
            add_leaf(board, rng, 0.0)
    else:
        recut_range(board, node + 1, node + nodes[node].span, tree_cost(board))


@helper
def _evict(board: Board, leaf: int, whole_cluster: bool) -> None:
    """Move a leaf, or every leaf of its cluster, to its next best cluster."""
    nodes, cluster = board.nodes, board.nodes[leaf].cluster
    for node in range(nodes[0].span):
        here = nodes[node]
        if node == leaf or (whole_cluster and here.feature == LEAF and here.cluster == cluster):
            rows = board.order[here.start : here.stop]
            here.cluster = cheapest_cluster(board.loss, rows, cluster, False)
