"""Local descent: choose a node's cut again, relabel a leaf, move the centers."""

import numpy as np

from explainer.builders.search.objective import move_centers, total, tree_cost
from explainer.builders.search.state import (
    FIRST_FEATURE,
    LEAF,
    ROOT,
    Codes,
    Rows,
    SearchState,
    copy_subtree,
    is_leaf,
    link,
    mix,
    prune,
    replace_subtree,
    right_child,
    route,
    rows_of,
    sibling,
    write_node,
)
from explainer.utils.arrays import Floats
from explainer.utils.jit import helper, inline, kernel

_ROUNDING = 1e-10  # a gain under this share of the cost is rounding error
_MAX_ROUNDS = 30
_ROUNDS_AHEAD = 4  # an estimate of the gain to come, in multiples of the last round's gain


@inline
def descend(state: SearchState, tolerance: float, target: float) -> float:
    """Improve the tree and the centers in rounds, and return the cost.

    Stops when a round gains less than the share `tolerance` of the cost, or when the cost seems
    unable to reach `target`.
    """
    move_centers(state)
    cost = tree_cost(state)
    for _ in range(_MAX_ROUNDS):
        recut_range(state, ROOT, state.nodes[0].span, cost)
        prune(state)
        move_centers(state)
        if relabel(state):
            prune(state)
            move_centers(state)
        before, cost = cost, tree_cost(state)
        if before - cost <= tolerance * cost or cost - _ROUNDS_AHEAD * (before - cost) > target:
            break
    return cost


@helper
def relabel(state: SearchState) -> bool:
    """Give each leaf the cluster with the least loss. Returns whether any leaf changed."""
    changed = False
    for leaf in state.nodes[: state.nodes[0].span]:
        if leaf.feature == LEAF:
            rows = rows_of(state, leaf)
            cluster = cheapest_cluster(state.loss, rows, leaf.cluster, True)
            changed |= cluster != leaf.cluster
            leaf.cluster = cluster
    state.work += state.loss.size // 2
    return changed


@helper
def cheapest_cluster(loss: Floats, rows: Rows, own: int, may_stay: bool) -> int:
    """The cluster with the least `loss` (k, n) on `rows`. It can be `own` only if `may_stay`."""
    best, least = own, total(loss[own], rows) if may_stay else np.inf
    for cluster in range(len(loss)):
        if cluster != own:
            losses, cost = loss[cluster], 0.0
            for row in rows:
                cost += losses[row]
                if cost >= least:
                    break
            if cost < least:
                best, least = cluster, cost
    return best


@kernel
def recut_range(state: SearchState, first: int, last: int, cost: float) -> None:
    """Apply `recut` to the nodes in [first, last), top down. `cost` is the tree's cost.

    Most visits only move a threshold. So if an earlier visit with the same features and clusters
    around the node kept its feature, only that feature is tried. If nothing at all has changed
    since a visit that kept its cut, the node is skipped.
    """
    nodes, visited = state.nodes, state.visited
    for node in range(first, last):
        if is_leaf(nodes, node):
            continue
        shape, exact = _context_hashes(state, node)
        if visited[exact % len(visited)] == exact:
            continue
        feature, cut = nodes[node].feature, nodes[node].cut
        seen = visited[shape % len(visited)] == shape
        low, high = (feature, feature + 1) if seen else (FIRST_FEATURE, len(state.codes))
        recut(state, node, low, high, LEAF, cost)
        if nodes[node].feature == feature:
            visited[shape % len(visited)] = shape
            if nodes[node].cut == cut:
                visited[exact % len(visited)] = exact


@inline
def _context_hashes(state: SearchState, node: int) -> tuple[int, int]:
    """Hashes of the path and the subtree: without thresholds and centers, and with them."""
    nodes, shape, detail = state.nodes, 1, 1
    for below in nodes[node : node + nodes[node].span]:
        at_leaf = below.feature == LEAF
        shape = mix(shape, ~below.cluster if at_leaf else below.feature)
        detail = mix(detail, state.member_hashes[below.cluster] if at_leaf else below.cut)
    while node:
        parent = nodes[node].parent
        shape = mix(shape, 2 * nodes[parent].feature + (node == parent + 1))
        detail, node = mix(detail, nodes[parent].cut), parent
    return shape, mix(shape, detail)


@kernel
def recut(state: SearchState, node: int, first: int, last: int, banned: int, cost: float) -> None:
    """Give `node` its best cut on the features in [first, last), with both subtrees fixed.

    The tree changes only if that lowers `cost`, its present cost. If `banned` is a feature and not
    LEAF, the node takes the best cut on another feature even if that costs more.
    """
    nodes, extra, picked, deltas = state.nodes, state.extra, state.picked, state.deltas
    left, right = node + 1, right_child(nodes, node)
    cost_under_sibling(state, left)
    cost_under_sibling(state, right)
    count, present = 0, 0.0
    for child, sign in ((left, -1.0), (right, 1.0)):
        for row in rows_of(state, nodes[child]):
            # Capped, because a huge delta would hide the others in rounding error.
            picked[count], deltas[count] = row, sign * min(extra[row], 2 * cost)
            present += deltas[count] * (child == left)
            count += extra[row] != 0
    value, feature, cut, flipped = best_cut(state, count, first, last, banned)
    if feature != LEAF and (banned != LEAF or value < present - _ROUNDING * cost):
        size = write_node(state.draft, 0, feature, cut, LEAF)
        size = copy_subtree(nodes, right if flipped else left, state.draft, size)
        size = copy_subtree(nodes, left if flipped else right, state.draft, size)
        replace_subtree(state, node, size)


@helper
def cost_under_sibling(state: SearchState, node: int) -> None:
    """Set `extra` to the rise in loss of each row of `node`, if it went to the sibling instead."""
    nodes, draft, picked, extra = state.nodes, state.draft, state.picked, state.extra
    rows = rows_of(state, nodes[node])
    for i in range(len(rows)):
        picked[i] = rows[i]
    link(draft, copy_subtree(nodes, sibling(nodes, node), draft, 0))
    draft[0].start, draft[0].stop = 0, len(rows)
    state.work += route(state.codes, draft, 0, picked, state.spare) + 8 * len(rows)
    for leaf in draft[: draft[0].span]:
        if leaf.feature == LEAF:
            losses = state.loss[leaf.cluster]
            for row in picked[leaf.start : leaf.stop]:
                extra[row] = losses[row]
    subtract_current_loss(state, node)


@inline
def subtract_current_loss(state: SearchState, node: int) -> None:
    """Subtract from `extra` the present loss of each row of `node`."""
    nodes, extra = state.nodes, state.extra
    for leaf in nodes[node : node + nodes[node].span]:
        if leaf.feature == LEAF:
            losses = state.loss[leaf.cluster]
            for row in rows_of(state, leaf):
                extra[row] -= losses[row]


@helper
def best_cut(
    state: SearchState, count: int, first: int, last: int, banned: int
) -> tuple[float, int, int, bool]:
    """The half-space in which the first `count` picked rows have the least sum of `deltas`.

    Tries the features in [first, last) except `banned`. Returns the sum, the feature, the cut, and
    whether the half-space is the side above the cut.
    """
    rows, deltas, histogram = state.picked[:count], state.deltas[:count], state.histogram
    everything = 0.0
    for delta in deltas:
        everything += delta
    best = (np.inf, LEAF, 0, False)
    for feature in range(first, last):
        lane = (feature - first) % 4
        if lane == 0:
            _fill_histograms(state.codes, feature, last, rows, deltas, histogram)
        sums, below = histogram[lane], 0.0
        for cut in range(state.n_bins[feature]):
            below += sums[cut]
            sums[cut] = 0
            if min(below, everything - below) < best[0] and feature != banned:
                best = (min(below, everything - below), feature, cut, everything - below < below)
        state.work += count + 2 * state.n_bins[feature]
    return best


@inline
def _fill_histograms(
    codes: Codes, first: int, last: int, rows: Rows, deltas: Floats, histogram: Floats
) -> None:
    """Add `deltas` to `histogram` by bin, for up to four features so that additions overlap."""
    if last - first >= 4:
        for i in range(len(rows)):
            row, delta = rows[i], deltas[i]
            for lane in range(4):
                histogram[lane, codes[first + lane, row]] += delta
        return
    for lane in range(last - first):
        column, sums = codes[first + lane], histogram[lane]
        for i in range(len(rows)):
            sums[column[rows[i]]] += deltas[i]
