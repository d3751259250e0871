"""Grow a subtree afresh, by a randomised relative of IMM."""

import numpy as np

from explainer.builders.search.state import (
    LEAF,
    Board,
    Codes,
    Rows,
    partition,
    replace_subtree,
    write_node,
)
from explainer.utils.arrays import Floats, Ints
from explainer.utils.jit import helper

_MOST_NOISE = 1.5


@helper
def regrow(board: Board, rng: np.random.Generator, node: int, clusters: Ints) -> None:
    """Replace the subtree at `node` with one that has a leaf for each of `clusters`.

    A cut is charged for each row that it parts from its preferred cluster, by how much worse the
    row's second choice is. A random taste for balance and random noise make each call differ.
    """
    here = board.nodes[node]
    preferred = np.zeros(len(board.order), dtype=np.intp)
    _rank_choices(board, board.order[here.start : here.stop], clusters, preferred)
    anchors = _anchors(board, board.order[here.start : here.stop], preferred)
    balance, noise = rng.random(), _MOST_NOISE * rng.random() ** 2
    stack = [(here.start, here.stop, 0, len(clusters))]
    size = 0
    while stack:
        start, stop, first, last = stack.pop()
        rows, group, feature, cut = board.order[start:stop], clusters[first:last], LEAF, LEAF
        if len(group) > 1:
            _rank_choices(board, rows, group, preferred)
            feature, cut = _gentlest_cut(
                board, rng, rows, group, preferred, anchors, balance, noise
            )
        size = write_node(board.draft, size, feature, cut, group[0])
        if feature != LEAF:
            middle = start + partition(board.codes[feature], cut, rows, board.spare)
            border = first + _partition_clusters(group, anchors[feature], cut)
            stack.append((middle, stop, border, last))
            stack.append((start, middle, first, border))
    replace_subtree(board, node, size)


@helper
def _rank_choices(board: Board, rows: Rows, clusters: Ints, preferred: Ints) -> None:
    """Set each row's preferred cluster, and in `stakes` how much worse its second choice is."""
    least, second = board.extra, board.stakes
    for i in range(len(rows)):
        least[i] = second[i] = np.inf
    for cluster in clusters:
        charges = board.loss[cluster]
        for i in range(len(rows)):
            charge = charges[rows[i]]
            second[i] = min(second[i], max(least[i], charge))
            if charge < least[i]:
                least[i], preferred[rows[i]] = charge, cluster
    for i in range(len(rows)):
        second[i] -= least[i]
    board.work[0] += 3 * len(rows) * len(clusters)


@helper
def _anchors(board: Board, rows: Rows, preferred: Ints) -> Ints:
    """(d, k): where each cluster stands, as the mean bin of the rows that prefer it."""
    k = len(board.loss)
    anchors = np.zeros((len(board.codes), k), dtype=np.intp)
    sums = np.zeros((2, k))
    for feature in range(len(anchors)):
        for row in rows:
            sums[0, preferred[row]] += board.weights[row] * board.codes[feature, row]
            sums[1, preferred[row]] += board.weights[row]
        for cluster in range(k):
            if sums[1, cluster] > 0:
                anchors[feature, cluster] = int(sums[0, cluster] / sums[1, cluster] + 0.5)
            sums[0, cluster] = sums[1, cluster] = 0
    board.work[0] += 4 * len(rows) * len(anchors)
    return anchors


@helper
def _gentlest_cut(
    board: Board,
    rng: np.random.Generator,
    rows: Rows,
    clusters: Ints,
    preferred: Ints,
    anchors: Ints,
    balance: float,
    noise: float,
) -> tuple[int, int]:
    """The feature and cut, with an anchor on each side; LEAF if the anchors are all equal."""
    change, passed = board.histogram[0], board.histogram[1]
    least, best = np.inf, (LEAF, LEAF)
    for feature in range(len(anchors)):
        _tabulate(board.codes[feature], anchors[feature], rows, preferred, board.stakes, change)
        for cluster in clusters:
            passed[anchors[feature, cluster]] += 1
        luck = np.exp(noise * rng.random())
        parted, on_left, factor = 0.0, 0.0, 0.0
        for cut in range(board.n_bins[feature]):
            parted += change[cut]
            if passed[cut]:
                on_left += passed[cut]
                factor = luck * min(on_left, len(clusters) - on_left) ** -balance
            change[cut] = passed[cut] = 0
            if 0 < on_left < len(clusters) and parted * factor < least:
                least, best = parted * factor, (feature, cut)
        board.work[0] += 4 * len(rows) + 3 * board.n_bins[feature] + 20 * len(clusters)
    return best


@helper
def _tabulate(
    column: Codes, anchors: Ints, rows: Rows, preferred: Ints, stakes: Floats, change: Floats
) -> None:
    for i in range(len(rows)):
        code, anchor = np.uint64(column[rows[i]]), np.uint64(anchors[preferred[rows[i]]])
        if code != anchor:
            change[min(code, anchor)] += stakes[i]
            change[max(code, anchor)] -= stakes[i]


@helper
def _partition_clusters(clusters: Ints, anchors: Ints, cut: int) -> int:
    count = 0
    for i in range(len(clusters)):
        if anchors[clusters[i]] <= cut:
            clusters[i], clusters[count] = clusters[count], clusters[i]
            count += 1
    return count
