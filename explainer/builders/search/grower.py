"""Grow a new subtree with a randomised variant of IMM."""

import numpy as np

from explainer.builders.search.state import (
    LEAF,
    Codes,
    Rows,
    SearchState,
    partition,
    replace_subtree,
    rows_of,
    uniform,
    write_node,
)
from explainer.utils.arrays import Floats, Ints
from explainer.utils.jit import helper, inline, kernel

_MAX_NOISE = 1.5


@kernel
def regrow(state: SearchState, node: int) -> None:
    """Replace the subtree at `node` with one that has one leaf for each of its clusters.

    For each row that a cut separates from its preferred cluster, it costs the extra loss of the
    row's second choice. A random preference for balanced cuts, and noise, make each call differ.
    """
    here, clusters = state.nodes[node], _clusters_below(state, node)
    preferred = np.zeros(len(state.order), dtype=np.intp)
    _rank_choices(state, rows_of(state, here), clusters, preferred)
    positions = _cluster_positions(state, rows_of(state, here), preferred)
    balance, noise = uniform(state), _MAX_NOISE * uniform(state) ** 2
    # A stack of where each open node's rows and clusters end. They begin where the last leaf's end.
    stops, lasts = np.zeros(len(clusters), dtype=np.intp), np.zeros(len(clusters), dtype=np.intp)
    start, stops[0], first, lasts[0] = here.start, here.stop, 0, len(clusters)
    levels = np.zeros(len(clusters), dtype=np.intp)  # the cuts that a rule there may still get
    levels[0] = state.max_conditions - _depth(state, node)
    size = top = 0
    while top >= 0:
        stop, last = stops[top], lasts[top]
        rows, group, feature, cut = state.order[start:stop], clusters[first:last], LEAF, LEAF
        if len(group) > 1:
            _rank_choices(state, rows, group, preferred)
            levels[top] -= 1
            fewest = len(group) - 2 ** min(max(levels[top], 0), 30)  # the other side takes no more
            fewest = min(max(fewest, 1), len(group) // 2)
            style = (fewest, balance, noise)
            feature, cut = _cheapest_cut(state, rows, group, preferred, positions, style)
        size = write_node(state.draft, size, feature, cut, group[0])
        if feature == LEAF:
            start, first, top = stop, last, top - 1
        else:
            top += 1
            levels[top] = levels[top - 1]
            stops[top] = start + partition(state.codes[feature], cut, rows, state.spare)
            lasts[top] = first + _partition_clusters(group, positions[feature], cut)
    replace_subtree(state, node, size)


@inline
def _depth(state: SearchState, node: int) -> int:
    depth = 0
    while node:
        node, depth = state.nodes[node].parent, depth + 1
    return depth


@inline
def _clusters_below(state: SearchState, node: int) -> Ints:
    seen = np.zeros(len(state.loss), dtype=np.intp)
    clusters, count = np.zeros(len(seen), dtype=np.intp), 0
    for leaf in state.nodes[node : node + state.nodes[node].span]:
        if leaf.feature == LEAF and not seen[leaf.cluster]:
            seen[leaf.cluster], clusters[count] = 1, leaf.cluster
            count += 1
    return clusters[:count]


@helper
def _rank_choices(state: SearchState, rows: Rows, clusters: Ints, preferred: Ints) -> None:
    """Fill `preferred` (n,) for `rows`, and `deltas` with the extra loss of the second choice."""
    least, second = state.extra, state.deltas
    for i in range(len(rows)):
        least[i] = second[i] = np.inf
    for cluster in clusters:
        losses = state.loss[cluster]
        for i in range(len(rows)):
            row_loss = losses[rows[i]]
            second[i] = min(second[i], max(least[i], row_loss))
            if row_loss < least[i]:
                least[i], preferred[rows[i]] = row_loss, cluster
    for i in range(len(rows)):
        second[i] -= least[i]
    state.work += 3 * len(rows) * len(clusters)


@inline
def _cluster_positions(state: SearchState, rows: Rows, preferred: Ints) -> Ints:
    """(d, k): each cluster's position, as the mean bin of the rows that prefer it."""
    codes, weights, k = state.codes, state.weights, len(state.loss)
    positions = np.zeros((len(codes), k), dtype=np.intp)
    sums = np.zeros((2, k))
    for feature in range(len(positions)):
        for row in rows:
            sums[0, preferred[row]] += weights[row] * codes[feature, row]
            sums[1, preferred[row]] += weights[row]
        for cluster in range(k):
            if sums[1, cluster] > 0:
                positions[feature, cluster] = int(sums[0, cluster] / sums[1, cluster] + 0.5)
            sums[0, cluster] = sums[1, cluster] = 0
    state.work += 4 * len(rows) * len(positions)
    return positions


@inline
def _cheapest_cut(
    state: SearchState,
    rows: Rows,
    clusters: Ints,
    preferred: Ints,
    positions: Ints,
    style: tuple[int, float, float],
) -> tuple[int, int]:
    """The feature and cut, or LEAF if there is none.

    `style` is the fewest clusters on each side, the preference for balance, and the noise.
    """
    fewest, balance, noise = style
    change, passed = state.histogram[0], state.histogram[1]
    least, best = np.inf, (LEAF, LEAF)
    for feature in range(len(positions)):
        _tabulate(state.codes[feature], positions[feature], rows, preferred, state.deltas, change)
        for cluster in clusters:
            passed[positions[feature, cluster]] += 1
        jitter = np.exp(noise * uniform(state))
        separated, on_left, factor = 0.0, 0.0, 0.0
        for cut in range(state.n_bins[feature]):
            separated += change[cut]
            if passed[cut]:
                on_left += passed[cut]
                factor = jitter * min(on_left, len(clusters) - on_left) ** -balance
            change[cut] = passed[cut] = 0
            if fewest <= on_left <= len(clusters) - fewest and separated * factor < least:
                least, best = separated * factor, (feature, cut)
        state.work += 4 * len(rows) + 3 * state.n_bins[feature] + 20 * len(clusters)
    return best


@inline
def _tabulate(
    column: Codes, positions: Ints, rows: Rows, preferred: Ints, deltas: Floats, change: Floats
) -> None:
    """Add to `change` (bins,) how the cost of a cut on this feature changes at each bin."""
    for i in range(len(rows)):
        code, position = np.uint64(column[rows[i]]), np.uint64(positions[preferred[rows[i]]])
        if code != position:
            change[min(code, position)] += deltas[i]
            change[max(code, position)] -= deltas[i]


@inline
def _partition_clusters(clusters: Ints, positions: Ints, cut: int) -> int:
    """Reorder `clusters` in place, with those that go left first, and count these."""
    count = 0
    for i in range(len(clusters)):
        if positions[clusters[i]] <= cut:
            clusters[i], clusters[count] = clusters[count], clusters[i]
            count += 1
    return count
