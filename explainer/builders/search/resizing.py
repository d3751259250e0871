"""Moves that add or remove a leaf."""

import numpy as np

from explainer.builders.search.conditions import allow_cuts, longest_rules
from explainer.builders.search.descent import cost_under_sibling, subtract_current_loss
from explainer.builders.search.objective import leaves_per_cluster, move_centers, tree_cost
from explainer.builders.search.sizes import cluster_masses, is_needed
from explainer.builders.search.splitting import best_cut
from explainer.builders.search.state import (
    LEAF,
    SearchState,
    copy_subtree,
    count_leaves,
    drop_subtree,
    is_leaf,
    is_spare_leaf,
    prune,
    replace_subtree,
    rows_of,
    signed,
    total,
    uniform,
    write_node,
)
from explainer.utils.arrays import Floats
from explainer.utils.jit import helper, inline, kernel

_INSERTION_PASSES = 2  # over the rows, to find one insertion
_MIN_INSERTION_ROWS = 500


@inline
def insert_leaf(
    state: SearchState, node: int, feature: int, cut: int, on_right: bool, cluster: int
) -> None:
    """Put a cut above `node`, with a new leaf of `cluster` on one side."""
    draft = state.draft
    size = write_node(draft, 0, feature, cut, LEAF)
    if on_right:
        size = write_node(draft, copy_subtree(state.nodes, node, draft, size), LEAF, LEAF, cluster)
    else:
        size = copy_subtree(state.nodes, node, draft, write_node(draft, size, LEAF, LEAF, cluster))
    replace_subtree(state, node, size)


@kernel
def add_leaf(state: SearchState, min_gain: float) -> bool:
    """Add a leaf to the tree if that gains more than `min_gain`. Returns whether it did.

    Only the pairs of a node and a cluster with the highest estimated gains are tried.
    """
    nodes, cost = state.nodes, tree_cost(state)
    gains = _estimated_gains(state)
    top_cluster = np.zeros(len(gains), dtype=np.intp)
    for node in range(len(gains)):
        top_cluster[node] = argmax(gains[node])
    best = (-min_gain, LEAF, 0, False)
    best_node = best_cluster = LEAF
    quota = max(_INSERTION_PASSES * len(state.order), _MIN_INSERTION_ROWS)
    while quota > 0:
        node = 0
        for other in range(len(gains)):
            if gains[other, top_cluster[other]] > gains[node, top_cluster[node]]:
                node = other
        cluster = top_cluster[node]
        if gains[node, cluster] <= 0:
            break
        found = best_insertion(state, node, cluster, cost)
        if found[0] < best[0] and _mass_of(state, node, found) >= state.min_rule:
            best, best_node, best_cluster = found, node, cluster
        gains[node, cluster] = 0
        top_cluster[node] = argmax(gains[node])
        quota -= nodes[node].stop - nodes[node].start + len(state.histogram[0]) // 4
    if best_node != LEAF:
        insert_leaf(state, best_node, best[1], best[2], best[3], best_cluster)
    return best_node != LEAF


@inline
def best_insertion(
    state: SearchState, node: int, cluster: int, cost: float
) -> tuple[float, int, int, bool]:
    """The best half-space of the node's rows to give to `cluster`, in the form of `best_cut`."""
    rows = rows_of(state, state.nodes[node])
    extra, losses = state.extra, state.loss[cluster]
    for row in rows:
        extra[row] = losses[row]
    subtract_current_loss(state, node)
    picked, deltas, count = state.picked, state.deltas, 0
    for row in rows:
        picked[count], deltas[count] = row, min(extra[row], 2 * cost)
        count += extra[row] != 0
    state.work += 6 * len(rows)
    allow_cuts(state, node, True)
    return best_cut(state, count, 0, len(state.codes), LEAF)


@inline
def _mass_of(state: SearchState, node: int, half_space: tuple[float, int, int, bool]) -> float:
    """The weight of the node's rows in a half-space that `best_cut` found."""
    _, feature, cut, above = half_space
    column, mass = state.codes[feature], 0.0
    for row in rows_of(state, state.nodes[node]):
        mass += state.weights[row] * ((column[row] > cut) == above)
    return mass


@inline
def _estimated_gains(state: SearchState) -> Floats:
    """(nodes, k): a noisy estimate of the gain from moving the rows that prefer each cluster."""
    nodes, loss, least = state.nodes, state.loss, state.extra
    preferred = state.spare
    for row in range(len(least)):
        least[row] = np.inf
    for cluster in range(len(loss)):
        losses = loss[cluster]
        for row in range(len(least)):
            better = losses[row] < least[row]
            preferred[row] = np.uint32(cluster) if better else preferred[row]
            least[row] = losses[row] if better else least[row]
    gains = np.zeros((nodes[0].span, len(loss)))
    for node in range(nodes[0].span - 1, -1, -1):
        here = nodes[node]
        if is_leaf(nodes, node):
            for row in rows_of(state, here):
                gains[node, preferred[row]] += loss[here.cluster, row] - least[row]
        # Rows scattered over a large node are harder to separate with one cut.
        factor = (0.3 + uniform(state)) / np.sqrt(here.span) * (1 - here.pinned)
        for cluster in range(len(loss)):
            if node:
                gains[here.parent, cluster] += gains[node, cluster]
            gains[node, cluster] *= factor
    state.work += loss.size // 2 + 4 * len(least) + 3 * gains.size
    return gains


@helper
def argmax(values: Floats) -> int:
    best = 0
    for i in range(len(values)):
        if values[i] > values[best]:
            best = i
    return best


@kernel
def drop_leaves(state: SearchState, budget: int, min_gain: float) -> None:
    """Remove leaves, the least useful first, until the tree meets the limits and the `budget`.

    Then remove each that gains at most `min_gain`. A cluster loses its last leaf only to shorten a
    rule, or if labels are followed.
    """
    nodes = state.nodes
    while nodes[0].span > 1:
        counts, masses, longest = (
            leaves_per_cluster(state),
            cluster_masses(state),
            longest_rules(state),
        )
        too_long = longest[0] > state.max_conditions
        must_drop = too_long or count_leaves(nodes) > budget
        best, least = LEAF, np.inf if must_drop else min_gain
        for leaf in range(nodes[0].span):
            if not is_spare_leaf(nodes, leaf):
                continue
            here, is_extra = nodes[leaf], counts[nodes[leaf].cluster] > 1
            if is_extra and here.mass < state.min_rule:
                best = leaf
                break
            if too_long:  # a leaf takes its parent's cut with it
                may_go = longest[here.parent] > state.max_conditions
            else:
                is_spare = must_drop or not is_needed(state, masses[here.cluster], here.mass)
                may_go = is_spare and (is_extra or not len(state.columns))
            if may_go:
                cost_under_sibling(state, leaf)
                increase = total(state.extra, rows_of(state, here))
                if increase <= least:
                    best, least = leaf, increase
        if best == LEAF:
            break
        drop_subtree(state, best)
        prune(state)


@kernel
def fill_clusters(state: SearchState) -> bool:
    """Give each empty cluster a new leaf, and move the centers. Returns whether any got one."""
    if not len(state.columns):
        return False
    counts, found = leaves_per_cluster(state), False
    for cluster in range(len(counts)):
        if counts[cluster] == 0:
            move_centers(state)
            found |= _seed_cluster(state, cluster)
    move_centers(state)
    return found


@kernel
def _seed_cluster(state: SearchState, cluster: int) -> bool:
    """Draw a row as k-means++ does, and split its leaf to give `cluster` the rows on its side.

    Returns False, and changes nothing, if the tree's cost is zero or the leaf allows no cut.
    """
    leaf, seed_row = _costly_row(state)
    if leaf == LEAF:
        return False
    here, weights, deltas = state.nodes[leaf], state.weights, state.deltas
    rows, center = rows_of(state, here), state.centers[here.cluster]
    for i in range(len(rows)):
        state.picked[i], deltas[i] = rows[i], 0
    for feature in range(len(center)):
        column = state.columns[feature]
        direction = column[seed_row] - center[feature]
        for i in range(len(rows)):
            deltas[i] -= weights[rows[i]] * direction * (column[rows[i]] - center[feature])
    allow_cuts(state, leaf, True)
    _, feature, cut, on_right = best_cut(state, len(rows), 0, len(center), LEAF)
    if feature == LEAF:
        return False
    insert_leaf(state, leaf, feature, cut, on_right, cluster)
    prune(state)
    return True


@inline
def _costly_row(state: SearchState) -> tuple[int, int]:
    """A leaf and a row in it, drawn in proportion to the row's loss; LEAF if all are zero.

    Only leaves with room for another condition count, if any of those has a cost.
    """
    nodes, longest, with_room = state.nodes, longest_rules(state), 0.0
    for leaf in range(nodes[0].span):
        if is_leaf(nodes, leaf) and longest[leaf] < state.max_conditions:
            with_room += total(state.loss[nodes[leaf].cluster], rows_of(state, nodes[leaf]))
    remaining = uniform(state) * (with_room or tree_cost(state))
    for leaf in range(nodes[0].span):
        if is_leaf(nodes, leaf) and (longest[leaf] < state.max_conditions or not with_room):
            for row in rows_of(state, nodes[leaf]):
                remaining -= state.loss[nodes[leaf].cluster, row]
                if remaining < 0:
                    return leaf, signed(row)
    return LEAF, LEAF
