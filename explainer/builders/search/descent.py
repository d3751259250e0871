"""Local descent: choose a node's cut again, relabel a leaf, move the centers."""

import numpy as np

from explainer.builders.search.conditions import allow_cuts
from explainer.builders.search.objective import move_centers, tree_cost
from explainer.builders.search.sizes import (
    best_sized_cut,
    cluster_masses,
    is_needed,
    is_short,
    shortfall,
)
from explainer.builders.search.splitting import best_cut
from explainer.builders.search.state import (
    FIRST_FEATURE,
    LEAF,
    ROOT,
    Rows,
    SearchState,
    copy_subtree,
    is_free_cut,
    is_leaf,
    link,
    mix,
    prune,
    replace_subtree,
    right_child,
    route,
    rows_of,
    sibling,
    total,
    write_node,
)
from explainer.utils.arrays import Floats
from explainer.utils.jit import helper, inline, kernel

_ROUNDING = 1e-10  # a gain under this share of the cost is rounding error
_MAX_ROUNDS = 30
_ROUNDS_AHEAD = 4  # an estimate of the gain to come, in multiples of the last round's gain
_FIRST_PRICE, _PRICE_GROWTH, _PRICE_ROUNDS = 0.25, 3.0, 10  # the first is of the mean row's cost


@inline
def descend(state: SearchState, tolerance: float, target: float, floor: float) -> float:
    """Improve the tree and the centers in rounds, and return the cost.

    Stops when a round gains less than the share `tolerance` of the cost, or when the cost seems
    unable to reach `target`. While a cluster is too small, each round pays more to enlarge it, so
    the cut that can do that most cheaply does it. `floor` keeps that price above zero.
    """
    move_centers(state)
    cost = tree_cost(state)
    state.size_price = _FIRST_PRICE * (cost + floor) / total(state.weights, state.order)
    for done in range(_MAX_ROUNDS):
        recut_range(state, ROOT, state.nodes[0].span, cost)
        prune(state)
        move_centers(state)
        if relabel(state):
            prune(state)
            move_centers(state)
        before, cost = cost, tree_cost(state)
        gain, state.size_price = abs(before - cost), _PRICE_GROWTH * state.size_price
        if cost - _ROUNDS_AHEAD * gain > target:
            break
        if gain <= tolerance * cost and (done >= _PRICE_ROUNDS or not is_short(state)):
            break
    return cost


@helper
def relabel(state: SearchState) -> bool:
    """Give each leaf the cluster with the least loss. Returns whether any leaf changed."""
    nodes, changed, masses = state.nodes, False, cluster_masses(state)
    for node in range(nodes[0].span):
        leaf = nodes[node]
        if leaf.feature == LEAF and not is_needed(state, masses[leaf.cluster], leaf.mass):
            rows = rows_of(state, leaf)
            cluster = cheapest_cluster(state.loss, rows, leaf.cluster, True)
            if (
                node
                and nodes[leaf.parent].pinned
                and nodes[sibling(nodes, node)].cluster == cluster
            ):
                continue  # the pinned cut would decide nothing
            masses[leaf.cluster] -= leaf.mass
            masses[cluster] += leaf.mass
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
        if not is_free_cut(nodes, node):
            continue
        shape, exact = _context_hashes(state, node)
        if visited[exact % len(visited)] == exact and not is_short(state):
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

    The tree changes only if that lowers `cost`, its present cost, and keeps to the limits. If
    `banned` is a feature and not LEAF, the node takes the best cut on another feature even if that
    costs more or leaves a cluster too small.
    """
    nodes, extra, picked, deltas = state.nodes, state.extra, state.picked, state.deltas
    left, right, other = node + 1, right_child(nodes, node), state.other
    cost_under_sibling(state, left)
    cost_under_sibling(state, right)
    count, on_left, present = 0, 0, 0.0
    for leaf in range(left, node + nodes[node].span):
        if leaf == right:
            on_left = count
        if is_leaf(nodes, leaf):
            side, cluster = int(leaf >= right), nodes[leaf].cluster
            sign, own, opposite = 2.0 * side - 1, state.sides[side], state.sides[1 - side]
            for row in rows_of(state, nodes[leaf]):
                # Capped, because a huge delta would hide the others in rounding error.
                picked[count], deltas[count] = row, sign * min(extra[row], 2 * cost)
                own[count], opposite[count] = cluster, other[row]
                count += other[row] != cluster
    for delta in deltas[:on_left]:
        present += delta
    allow_cuts(state, node, False)
    value, feature, cut, flipped = best_cut(state, count, first, last, banned)
    if state.min_segment > 0 and banned == LEAF and feature != LEAF:
        missing = shortfall(state, cluster_masses(state))
        if missing > 0 or value < present - _ROUNDING * cost:
            # A tree whose clusters are all large enough stays so, whatever it could gain.
            price, free = state.size_price if missing > 0 else np.inf, value
            present += state.size_price * missing
            value, cut = best_sized_cut(state, count, on_left, feature, flipped, price)
            kept = nodes[node].feature
            if value > free + _ROUNDING * cost and (flipped or feature != kept):
                slid, slid_cut = best_sized_cut(state, count, on_left, kept, False, price)
                if slid <= value:
                    value, feature, cut, flipped = slid, kept, slid_cut, False
    if feature != LEAF and (banned != LEAF or value < present - _ROUNDING * cost):
        size = write_node(state.draft, 0, feature, cut, LEAF)
        size = copy_subtree(nodes, right if flipped else left, state.draft, size)
        size = copy_subtree(nodes, left if flipped else right, state.draft, size)
        replace_subtree(state, node, size)


@helper
def cost_under_sibling(state: SearchState, node: int) -> None:
    """Set `extra` to the rise in loss of each row of `node`, if it went to the sibling instead.

    Sets `other` to the cluster that it would get there.
    """
    nodes, draft, picked, extra = state.nodes, state.draft, state.picked, state.extra
    rows = rows_of(state, nodes[node])
    for i in range(len(rows)):
        picked[i] = rows[i]
    link(draft, copy_subtree(nodes, sibling(nodes, node), draft, 0))
    draft[0].start, draft[0].stop = 0, len(rows)
    state.work += route(state.codes, draft, 0, picked, state.spare) + 8 * len(rows)
    for leaf in draft[: draft[0].span]:
        if leaf.feature == LEAF:
            losses, other, cluster = state.loss[leaf.cluster], state.other, leaf.cluster
            for row in picked[leaf.start : leaf.stop]:
                extra[row], other[row] = losses[row], cluster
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
