"""Moves that add or remove a leaf."""

import numpy as np

from explainer.builders.search.descent import best_cut, detour, subtract_paid
from explainer.builders.search.objective import leaves_per_cluster, move_centers, total, tree_cost
from explainer.builders.search.state import (
    LEAF,
    Board,
    copy_subtree,
    count_leaves,
    drop_subtree,
    is_leaf,
    prune,
    replace_subtree,
    signed,
    write_node,
)
from explainer.utils.arrays import Floats
from explainer.utils.jit import helper

_INSERTION_PASSES = 2  # over the rows, to find one insertion
_FEWEST_INSERTION_ROWS = 500


@helper
def insert_leaf(
    board: Board, node: int, feature: int, cut: int, on_right: bool, cluster: int
) -> None:
    """Put a cut above `node`, with a new leaf on one side."""
    draft = board.draft
    size = write_node(draft, 0, feature, cut, LEAF)
    if on_right:
        size = write_node(draft, copy_subtree(board.nodes, node, draft, size), LEAF, LEAF, cluster)
    else:
        size = copy_subtree(board.nodes, node, draft, write_node(draft, size, LEAF, LEAF, cluster))
    replace_subtree(board, node, size)


@helper
def add_leaf(board: Board, rng: np.random.Generator, least_gain: float) -> bool:
    """Carve a leaf out of some node's rows, if that gains enough. Promising nodes go first."""
    nodes, cost = board.nodes, tree_cost(board)
    promise = _promise(board, rng)
    favourite = np.zeros(len(promise), dtype=np.intp)
    for node in range(len(promise)):
        favourite[node] = argmax(promise[node])
    best = (-least_gain, LEAF, 0, False)
    best_node = best_cluster = LEAF
    quota = max(_INSERTION_PASSES * len(board.order), _FEWEST_INSERTION_ROWS)
    while quota > 0:
        node = 0
        for other in range(len(promise)):
            if promise[other, favourite[other]] > promise[node, favourite[node]]:
                node = other
        cluster = favourite[node]
        if promise[node, cluster] <= 0:
            break
        found = best_insertion(board, node, cluster, cost)
        if found[0] < best[0]:
            best, best_node, best_cluster = found, node, cluster
        promise[node, cluster] = 0
        favourite[node] = argmax(promise[node])
        quota -= nodes[node].stop - nodes[node].start + len(board.histogram[0]) // 4
    if best_node != LEAF:
        insert_leaf(board, best_node, best[1], best[2], best[3], best_cluster)
    return best_node != LEAF


@helper
def best_insertion(
    board: Board, node: int, cluster: int, cost: float
) -> tuple[float, int, int, bool]:
    """The best half-space of the node's rows to hand to `cluster`, as `best_cut` gives it."""
    rows = board.order[board.nodes[node].start : board.nodes[node].stop]
    extra, charges = board.extra, board.loss[cluster]
    for row in rows:
        extra[row] = charges[row]
    subtract_paid(board.nodes, node, board.order, board.loss, extra)
    count = 0
    for row in rows:
        board.picked[count], board.stakes[count] = row, min(extra[row], 2 * cost)
        count += extra[row] != 0
    board.work[0] += 6 * len(rows)
    return best_cut(board, count, 0, len(board.codes), LEAF)


@helper
def _promise(board: Board, rng: np.random.Generator) -> Floats:
    """(nodes, k): roughly, what the node's rows that prefer each cluster stand to gain."""
    nodes, loss, least = board.nodes, board.loss, board.extra
    preferred = board.spare
    for row in range(len(least)):
        least[row] = np.inf
    for cluster in range(len(loss)):
        charges = loss[cluster]
        for row in range(len(least)):
            better = charges[row] < least[row]
            preferred[row] = np.uint32(cluster) if better else preferred[row]
            least[row] = charges[row] if better else least[row]
    promise = np.zeros((nodes[0].span, len(loss)))
    for node in range(nodes[0].span - 1, -1, -1):
        here = nodes[node]
        if is_leaf(nodes, node):
            for row in board.order[here.start : here.stop]:
                promise[node, preferred[row]] += loss[here.cluster, row] - least[row]
        # Rows scattered over a large node are harder to carve out.
        ease = (0.3 + rng.random()) / np.sqrt(here.span)
        for cluster in range(len(loss)):
            if node:
                promise[here.parent, cluster] += promise[node, cluster]
            promise[node, cluster] *= ease
    board.work[0] += loss.size // 2 + 4 * len(least) + 3 * promise.size
    return promise


@helper
def argmax(values: Floats) -> int:
    best = 0
    for i in range(len(values)):
        if values[i] > values[best]:
            best = i
    return best


@helper
def drop_leaves(board: Board, budget: int, least_gain: float) -> None:
    """Drop the least missed leaf while over budget, or while it gains at most `least_gain`.

    A cluster keeps its last leaf, unless labels are followed.
    """
    nodes = board.nodes
    while nodes[0].span > 1:
        counts = leaves_per_cluster(board)
        best, least = LEAF, np.inf if count_leaves(nodes) > budget else least_gain
        for leaf in range(nodes[0].span):
            if is_leaf(nodes, leaf) and (counts[nodes[leaf].cluster] > 1 or not len(board.columns)):
                detour(board, leaf)
                missed = total(board.extra, board.order[nodes[leaf].start : nodes[leaf].stop])
                if missed <= least:
                    best, least = leaf, missed
        if best == LEAF:
            break
        drop_subtree(board, best)
        prune(board)


@helper
def fill_clusters(board: Board, rng: np.random.Generator) -> bool:
    """Found each empty cluster on part of a costly leaf. Returns whether there was one."""
    if not len(board.columns):
        return False
    counts, found = leaves_per_cluster(board), False
    for cluster in range(len(counts)):
        if counts[cluster] == 0:
            move_centers(board)
            found |= _found_cluster(board, rng, cluster)
    move_centers(board)
    return found


@helper
def _found_cluster(board: Board, rng: np.random.Generator, cluster: int) -> bool:
    """Draw a row as k-means++ does, and cut off the part of its leaf that leans its way."""
    leaf, pioneer = _costly_row(board, rng)
    if leaf == LEAF:
        return False
    here = board.nodes[leaf]
    rows, center = board.order[here.start : here.stop], board.centers[here.cluster]
    for i in range(len(rows)):
        board.picked[i], board.stakes[i] = rows[i], 0
    for feature in range(len(center)):
        column = board.columns[feature]
        direction = column[pioneer] - center[feature]
        for i in range(len(rows)):
            board.stakes[i] -= (
                board.weights[rows[i]] * direction * (column[rows[i]] - center[feature])
            )
    _, feature, cut, on_right = best_cut(board, len(rows), 0, len(center), LEAF)
    insert_leaf(board, leaf, feature, cut, on_right, cluster)
    prune(board)
    return True


@helper
def _costly_row(board: Board, rng: np.random.Generator) -> tuple[int, int]:
    """A leaf and a row in it, drawn in proportion to the row's cost; LEAF if none has any."""
    nodes, remaining = board.nodes, rng.random() * tree_cost(board)
    for leaf in range(nodes[0].span):
        if is_leaf(nodes, leaf):
            for row in board.order[nodes[leaf].start : nodes[leaf].stop]:
                remaining -= board.loss[nodes[leaf].cluster, row]
                if remaining < 0:
                    return leaf, signed(row)
    return LEAF, LEAF
