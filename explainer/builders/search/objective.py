"""What the board's tree costs, and the centers that it is charged against."""

import numpy as np

from explainer.builders.search.state import LEAF, Board, Rows, is_leaf, mix, signed
from explainer.utils.arrays import Floats, Ints
from explainer.utils.jit import helper, kernel


@helper
def total(values: Floats, rows: Rows) -> float:
    result = 0.0
    for row in rows:
        result += values[row]
    return result


@helper
def tree_cost(board: Board) -> float:
    nodes, cost = board.nodes, 0.0
    for leaf in nodes[: nodes[0].span]:
        if leaf.feature == LEAF:
            cost += total(board.loss[leaf.cluster], board.order[leaf.start : leaf.stop])
    board.work[0] += 2 * len(board.order)
    return cost


@helper
def mean_conditions(board: Board) -> float:
    """The length of the average row's rule, with conditions on one feature and side merged."""
    nodes, conditions, weight = board.nodes, 0.0, 0.0
    last_leaf = np.zeros(2 * len(board.codes), dtype=np.intp)
    for leaf in range(nodes[0].span):
        if is_leaf(nodes, leaf):
            mass = total(board.weights, board.order[nodes[leaf].start : nodes[leaf].stop])
            weight += mass
            node = leaf
            while node:
                parent = nodes[node].parent
                condition = 2 * nodes[parent].feature + (node == parent + 1)
                conditions += mass * (last_leaf[condition] != leaf)
                last_leaf[condition], node = leaf, parent
    return conditions / weight


@helper
def leaves_per_cluster(board: Board) -> Ints:
    counts = np.zeros(len(board.loss), dtype=np.intp)
    for leaf in board.nodes[: board.nodes[0].span]:
        if leaf.feature == LEAF:
            counts[leaf.cluster] += 1
    return counts


@helper
def move_centers(board: Board) -> None:
    """Move each center whose rows have changed to their mean. An empty cluster's stays."""
    if not len(board.columns):
        return
    nodes, order, picked = board.nodes[: board.nodes[0].span], board.order, board.picked
    for cluster in range(len(board.loss)):
        count, members = 0, 0
        for leaf in nodes:
            if leaf.feature == LEAF and leaf.cluster == cluster:
                for row in order[leaf.start : leaf.stop]:
                    picked[count] = row
                    members += mix(mix(0, signed(row)), 0)
                    count += 1
        if count and members != board.members[cluster]:
            board.members[cluster] = members
            _mean(board.columns, board.weights, picked[:count], board.centers[cluster])
            charge_rows(board.columns, board.weights, board.centers[cluster], board.loss[cluster])
            board.work[0] += len(board.columns) * (2 * count + len(order) // 3) + len(order)
    board.work[0] += 3 * len(order) + len(nodes) * len(board.loss)


@helper
def _mean(columns: Floats, weights: Floats, rows: Rows, center: Floats) -> None:
    """Four features at once, so that an addition need not wait for the one before."""
    mass, last = total(weights, rows), len(columns) - 1
    origin = rows[0]  # measured from one of them, equal rows cost exactly nothing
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
def charge_rows(columns: Floats, weights: Floats, center: Floats, loss: Floats) -> None:
    """Fill `loss` with each row's weighted squared distance to `center`."""
    for row in range(len(loss)):
        loss[row] = 0
    in_fours = len(columns) // 4 * 4  # each pass over `loss` then does more
    for first in range(0, in_fours, 4):
        values = (center[first], center[first + 1], center[first + 2], center[first + 3])
        for row in range(len(loss)):
            charge = loss[row]
            for lane in range(4):
                charge += (columns[first + lane, row] - values[lane]) ** 2
            loss[row] = charge
    for feature in range(in_fours, len(columns)):
        column, value = columns[feature], center[feature]
        for row in range(len(loss)):
            loss[row] += (column[row] - value) ** 2
    for row in range(len(loss)):
        loss[row] *= weights[row]
