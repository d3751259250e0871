"""Moves that keep the tree's shape: re-choose a cut, relabel a leaf, move the centers."""

import numpy as np

from explainer.builders.search.objective import move_centers, total, tree_cost
from explainer.builders.search.state import (
    LEAF,
    Board,
    Codes,
    Nodes,
    Rows,
    copy_subtree,
    is_leaf,
    link,
    mix,
    prune,
    replace_subtree,
    right_child,
    route,
    sibling,
    write_node,
)
from explainer.utils.arrays import Floats
from explainer.utils.jit import helper

_ROUNDING = 1e-10  # a gain under this share of the cost is noise
_MOST_ROUNDS = 30
_ROUNDS_AHEAD = 4  # what is left to gain, in multiples of the last round's gain


@helper
def polish(board: Board, tolerance: float, target: float) -> float:
    """Descend until a round gains under `tolerance` of the cost, or `target` looks out of reach."""
    move_centers(board)
    cost = tree_cost(board)
    for _ in range(_MOST_ROUNDS):
        recut_range(board, 0, board.nodes[0].span, cost)
        prune(board)
        move_centers(board)
        if relabel(board):
            prune(board)
            move_centers(board)
        before, cost = cost, tree_cost(board)
        if before - cost <= tolerance * cost or cost - _ROUNDS_AHEAD * (before - cost) > target:
            break
    return cost


@helper
def relabel(board: Board) -> bool:
    """Give each leaf the cluster that charges its rows least. Returns whether any changed."""
    changed = False
    for leaf in board.nodes[: board.nodes[0].span]:
        if leaf.feature == LEAF:
            rows = board.order[leaf.start : leaf.stop]
            cluster = cheapest_cluster(board.loss, rows, leaf.cluster, True)
            changed |= cluster != leaf.cluster
            leaf.cluster = cluster
    board.work[0] += board.loss.size // 2
    return changed


@helper
def cheapest_cluster(loss: Floats, rows: Rows, own: int, may_stay: bool) -> int:
    best, least = own, total(loss[own], rows) if may_stay else np.inf
    for cluster in range(len(loss)):
        if cluster != own:
            charges, cost = loss[cluster], 0.0
            for row in rows:
                cost += charges[row]
                if cost >= least:
                    break
            if cost < least:
                best, least = cluster, cost
    return best


@helper
def recut_range(board: Board, first: int, last: int, cost: float) -> None:
    """Give each node in [first, last), top down, its best cut with both subtrees fixed.

    Most visits can only slide a threshold. So a node whose surroundings have the same features and
    clusters as on an earlier fruitless visit tries its own feature alone, and one whose
    surroundings are exactly the same is skipped.
    """
    nodes, settled = board.nodes, board.settled
    for node in range(first, last):
        if is_leaf(nodes, node):
            continue
        shape, situation = _surroundings(board, node)
        if settled[situation % len(settled)] == situation:
            continue
        feature, cut = nodes[node].feature, nodes[node].cut
        familiar = settled[shape % len(settled)] == shape
        low, high = (feature, feature + 1) if familiar else (0, len(board.codes))
        recut(board, node, low, high, LEAF, cost)
        if nodes[node].feature == feature:
            settled[shape % len(settled)] = shape
            if nodes[node].cut == cut:
                settled[situation % len(settled)] = situation


@helper
def _surroundings(board: Board, node: int) -> tuple[int, int]:
    """Hashes of the path and the subtree: without thresholds and centers, and with them."""
    nodes, shape, detail = board.nodes, 1, 1
    for below in nodes[node : node + nodes[node].span]:
        at_leaf = below.feature == LEAF
        shape = mix(shape, ~below.cluster if at_leaf else below.feature)
        detail = mix(detail, board.members[below.cluster] if at_leaf else below.cut)
    while node:
        parent = nodes[node].parent
        shape = mix(shape, 2 * nodes[parent].feature + (node == parent + 1))
        detail, node = mix(detail, nodes[parent].cut), parent
    return shape, mix(shape, detail)


@helper
def recut(board: Board, node: int, first: int, last: int, banned: int, cost: float) -> None:
    """Take the best cut on the features in [first, last) if it gains, or if `banned` is one."""
    nodes, extra, picked, stakes = board.nodes, board.extra, board.picked, board.stakes
    left, right = node + 1, right_child(nodes, node)
    detour(board, left)
    detour(board, right)
    count, present = 0, 0.0
    for child, sign in ((left, -1.0), (right, 1.0)):
        for row in board.order[nodes[child].start : nodes[child].stop]:
            # A stake above the whole cost is as good as infinite, and would drown the others.
            picked[count], stakes[count] = row, sign * min(extra[row], 2 * cost)
            present += stakes[count] * (child == left)
            count += extra[row] != 0
    value, feature, cut, flipped = best_cut(board, count, first, last, banned)
    if feature != LEAF and (banned != LEAF or value < present - _ROUNDING * cost):
        size = write_node(board.draft, 0, feature, cut, LEAF)
        size = copy_subtree(nodes, right if flipped else left, board.draft, size)
        size = copy_subtree(nodes, left if flipped else right, board.draft, size)
        replace_subtree(board, node, size)


@helper
def detour(board: Board, node: int) -> None:
    """Set `extra` to how much more each row of `node` would pay under its sibling."""
    nodes, draft, picked, extra = board.nodes, board.draft, board.picked, board.extra
    rows = board.order[nodes[node].start : nodes[node].stop]
    for i in range(len(rows)):
        picked[i] = rows[i]
    link(draft, copy_subtree(nodes, sibling(nodes, node), draft, 0))
    draft[0].start, draft[0].stop = 0, len(rows)
    board.work[0] += route(board.codes, draft, 0, picked, board.spare) + 8 * len(rows)
    for leaf in draft[: draft[0].span]:
        if leaf.feature == LEAF:
            charges = board.loss[leaf.cluster]
            for row in picked[leaf.start : leaf.stop]:
                extra[row] = charges[row]
    subtract_paid(nodes, node, board.order, board.loss, extra)


@helper
def subtract_paid(nodes: Nodes, node: int, order: Rows, loss: Floats, extra: Floats) -> None:
    for leaf in nodes[node : node + nodes[node].span]:
        if leaf.feature == LEAF:
            charges = loss[leaf.cluster]
            for row in order[leaf.start : leaf.stop]:
                extra[row] -= charges[row]


@helper
def best_cut(
    board: Board, count: int, first: int, last: int, banned: int
) -> tuple[float, int, int, bool]:
    """Of all half-spaces, the one whose picked rows have the least sum of stakes.

    Returns that sum, the feature, the cut, and whether the half-space is the side above the cut.
    """
    rows, stakes, histogram = board.picked[:count], board.stakes[:count], board.histogram
    everything = 0.0
    for stake in stakes:
        everything += stake
    best = (np.inf, LEAF, 0, False)
    for feature in range(first, last):
        lane = (feature - first) % 4
        if lane == 0:
            _fill_histograms(board.codes, feature, last, rows, stakes, histogram)
        sums, below = histogram[lane], 0.0
        for cut in range(board.n_bins[feature]):
            below += sums[cut]
            sums[cut] = 0
            if min(below, everything - below) < best[0] and feature != banned:
                best = (min(below, everything - below), feature, cut, everything - below < below)
        board.work[0] += count + 2 * board.n_bins[feature]
    return best


@helper
def _fill_histograms(
    codes: Codes, first: int, last: int, rows: Rows, stakes: Floats, histogram: Floats
) -> None:
    """Up to four features at once, so that an addition need not wait for the one before."""
    if last - first >= 4:
        for i in range(len(rows)):
            row, stake = rows[i], stakes[i]
            for lane in range(4):
                histogram[lane, codes[first + lane, row]] += stake
        return
    for lane in range(last - first):
        column, sums = codes[first + lane], histogram[lane]
        for i in range(len(rows)):
            sums[column[rows[i]]] += stakes[i]
