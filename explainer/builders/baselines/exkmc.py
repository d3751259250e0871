"""ExKMC (Frost, Moshkovitz and Rashtchian, 2020): IMM's tree, then the splits that gain most."""

import heapq
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from explainer.builders.baselines.imm import imm_tree
from explainer.builders.task import Task
from explainer.tree import NONE, Tree
from explainer.utils.arrays import Floats, Ints
from explainer.utils.jit import kernel
from explainer.utils.threads import map_slices


class _Split(NamedTuple):
    change: float  # in the cost, when each side takes its best single center
    node: int
    feature: int
    threshold: float
    rows: Ints


def grow(task: Task, budgets: Sequence[int]) -> Iterator[Tree]:
    tree = imm_tree(task)
    base = tree.freeze()
    waiting = [(node, rows) for node, rows in base.route(task.X) if base.is_leaf(node)]
    splits: list[_Split] = []
    for budget in budgets:
        while tree.n_leaves < budget:
            for node, rows in waiting:
                misplaced = (task.labels[rows] != tree.cluster[node]).any()
                if misplaced and (found := _best_split(task, node, rows)):
                    heapq.heappush(splits, found)
            waiting = []
            if not splits:
                break
            split = heapq.heappop(splits)
            below = task.X[split.rows, split.feature] <= split.threshold
            children = tree.split(split.node, split.feature, split.threshold)
            waiting = list(zip(children, (split.rows[below], split.rows[~below]), strict=True))
            for node, rows in waiting:
                tree.cluster[node] = int(_regrets(task, rows).sum(axis=0).argmin())
        yield tree.freeze()


def _regrets(task: Task, rows: Ints) -> Floats:
    """(rows, k): the cost at each center minus that at the nearest, to keep the sums small."""
    costs = cdist(task.X[rows], task.centers, "sqeuclidean")
    costs -= costs.min(axis=1, keepdims=True)
    costs *= task.weights[rows, None]
    return costs


def _best_split(task: Task, node: int, rows: Ints) -> _Split | None:
    regrets = _regrets(task, rows)
    totals, worst = regrets.sum(axis=0), regrets.max(axis=1)
    rounding = 1e-12 * totals.sum()

    def scan(features: slice) -> tuple[float, int, float]:
        columns = np.ascontiguousarray(task.X[rows, features].T)
        order = np.argsort(columns)
        cost, feature, value = cheapest_split(columns, order, regrets, totals, worst, rounding)
        return cost, features.start + feature, value

    d = task.X.shape[1]
    cost, feature, threshold = min(map_slices(scan, d, regrets.size * d // 4))
    return _Split(cost - totals.min(), node, feature, threshold, rows) if cost < np.inf else None


@kernel
def cheapest_split(
    columns: Floats, order: Ints, regrets: Floats, totals: Floats, worst: Floats, rounding: float
) -> tuple[float, int, float]:
    """The least summed regret when each side takes one center, with its feature and threshold.

    `columns` is (d, n), and `order` (d, n) sorts each feature. `regrets` is (n, k), `totals` (k,)
    is its sum per center, and `worst` (n,) is its maximum per row. Moving a row across saves at
    most its `worst`. So after a poor threshold, the next ones are skipped until the rows moved
    could make up the difference, less `rounding`.
    """
    best = (np.inf, NONE, 0.0)
    for feature in range(len(columns)):
        values, rows = columns[feature], order[feature]
        left, behind = np.zeros(len(totals)), 0.0
        for i in range(len(rows) - 1):
            row = rows[i]
            for center in range(len(left)):
                left[center] += regrets[row, center]
            behind -= worst[row]
            if behind > 0 or values[row] == values[rows[i + 1]]:
                continue
            left_cost, right_cost = np.inf, np.inf
            for center in range(len(left)):
                left_cost = min(left_cost, left[center])
                right_cost = min(right_cost, totals[center] - left[center])
            if left_cost + right_cost < best[0]:
                best = (left_cost + right_cost, feature, values[row])
            behind = left_cost + right_cost - best[0] - rounding
    return best
