"""The cost of the state's tree, and the centers that it is measured against."""

import numpy as np

from explainer.builders.search.state import LEAF, Rows, SearchState, mix, rows_of, signed, total
from explainer.utils.arrays import Floats, Ints
from explainer.utils.jit import helper, inline, kernel


@kernel
def tree_cost(state: SearchState) -> float:
    """The sum of each row's loss in its leaf's cluster."""
    nodes, cost = state.nodes, 0.0
    for leaf in nodes[: nodes[0].span]:
        if leaf.feature == LEAF:
            cost += total(state.loss[leaf.cluster], rows_of(state, leaf))
    state.work += 2 * len(state.order)
    return cost


@helper
def leaves_per_cluster(state: SearchState) -> Ints:
    counts = np.zeros(len(state.loss), dtype=np.intp)
    for leaf in state.nodes[: state.nodes[0].span]:
        if leaf.feature == LEAF:
            counts[leaf.cluster] += 1
    return counts


@kernel
def move_centers(state: SearchState) -> None:
    """Move each center to the mean of its rows, and update `loss`. An empty cluster's stays."""
    if not len(state.columns):
        return
    nodes, n, picked = state.nodes[: state.nodes[0].span], len(state.order), state.picked
    for cluster in range(len(state.loss)):
        count, digest = 0, 0
        for leaf in nodes:
            if leaf.feature == LEAF and leaf.cluster == cluster:
                for row in rows_of(state, leaf):
                    picked[count] = row
                    digest += mix(mix(0, signed(row)), 0)
                    count += 1
        if count and digest != state.member_hashes[cluster]:
            state.member_hashes[cluster] = digest
            _mean(state.columns, state.weights, picked[:count], state.centers[cluster])
            fill_losses(state.columns, state.weights, state.centers[cluster], state.loss[cluster])
            state.work += len(state.columns) * (2 * count + n // 3) + n
    state.work += 3 * n + len(nodes) * len(state.loss)


@inline
def _mean(columns: Floats, weights: Floats, rows: Rows, center: Floats) -> None:
    """Fill `center` (d,). It sums four features at once, so that the additions overlap."""
    mass, last = total(weights, rows), len(columns) - 1
    origin = rows[0]  # so that equal rows have a loss of exactly zero
    for a in range(0, len(columns), 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        sum_a = sum_b = sum_c = sum_d = 0.0
        for row in rows:
            sum_a += weights[row] * (columns[a, row] - columns[a, origin])
            sum_b += weights[row] * (columns[b, row] - columns[b, origin])
            sum_c += weights[row] * (columns[c, row] - columns[c, origin])
            sum_d += weights[row] * (columns[d, row] - columns[d, origin])
        for feature, shift in ((a, sum_a), (b, sum_b), (c, sum_c), (d, sum_d)):
            center[feature] = columns[feature, origin] + shift / mass


@kernel
def fill_losses(columns: Floats, weights: Floats, center: Floats, loss: Floats) -> None:
    """Fill `loss` (n,) with each row's weighted squared distance to `center` (d,).

    `columns` is (d, n) and `weights` is (n,).
    """
    for row in range(len(loss)):
        loss[row] = 0
    in_fours = len(columns) // 4 * 4  # fewer passes over `loss`
    for first in range(0, in_fours, 4):
        values = (center[first], center[first + 1], center[first + 2], center[first + 3])
        for row in range(len(loss)):
            row_loss = loss[row]
            for lane in range(4):
                row_loss += (columns[first + lane, row] - values[lane]) ** 2
            loss[row] = row_loss
    for feature in range(in_fours, len(columns)):
        column, value = columns[feature], center[feature]
        for row in range(len(loss)):
            loss[row] += (column[row] - value) ** 2
    for row in range(len(loss)):
        loss[row] *= weights[row]
