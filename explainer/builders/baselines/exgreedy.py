"""Ex-Greedy (Laber and Murtinho, 2021), with the depth penalty that makes it ExShallow."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from explainer.builders.baselines import top_down
from explainer.builders.baselines.top_down import Cell, Cut, Ranks, rank_range
from explainer.builders.task import Task
from explainer.tree import NONE, Tree
from explainer.utils.arrays import Bools, Floats, Ints
from explainer.utils.jit import inline, kernel
from explainer.utils.threads import map_slices

CenterOrder = NDArray[np.int32]


class CellRows(NamedTuple):
    """What the scan needs to know about a cell's n rows and m centers."""

    choices: CenterOrder  # (n, m): the cell's centers by position, the nearest first
    costs: Floats  # (n, m): the row's weighted cost at each of those
    counts: Floats  # (n,): weights, scaled so that the lightest is at least 1
    distinct: Bools  # (n,): true for one of each set of equal rows


def grow(task: Task, budgets: Sequence[int]) -> Iterator[Tree]:
    return repeat(greedy_tree(task, depth_factor=0.0), len(budgets))


def greedy_tree(task: Task, depth_factor: float) -> Tree:
    """Each cut has the least cost when rows take the nearest center on their own side."""
    choices, costs = _ranked_centers(task)
    counts = task.weights / min(1, max(task.weights.min(), task.weights.max() * 1e-12))
    distinct = _first_occurrences(task.X)

    def choose(cell: Cell) -> Cut:
        rows = CellRows(*_within(cell, choices, costs), counts[cell.rows], distinct[cell.rows])
        penalty = depth_factor * float(rows.costs[:, 0].sum())

        def scan(part: slice) -> Cut:
            return cheapest_cut(cell.ranks[part], cell.bounded[part], rows, penalty, enough_rows)

        # Given centers may outnumber the rows near them, and must still be separated.
        for enough_rows in (True, False):  # noqa: B007
            cut = top_down.best_cut(cell, scan)
            if cut[1] != NONE:
                break
        return cut

    return top_down.separate_centers(task, choose, drop_mistakes=False).freeze()


def _ranked_centers(task: Task) -> tuple[CenterOrder, Floats]:
    choices = np.empty((len(task.X), task.k), dtype=np.int32)
    costs = np.empty(choices.shape)

    def rank(rows: slice) -> None:
        cdist(task.X[rows], task.centers, "sqeuclidean", out=costs[rows])
        choices[rows] = np.argsort(costs[rows])
        costs[rows].sort()
        costs[rows] *= task.weights[rows, None]

    map_slices(rank, len(task.X), task.X.size * task.k)
    return choices, costs


def _first_occurrences(X: Floats) -> Bools:
    rows = np.ascontiguousarray(X + 0.0)  # adding zero gives -0.0 the bytes of 0.0
    _, first = np.unique(rows.view(f"V{rows[0].nbytes}").ravel(), return_index=True)
    return np.bincount(first, minlength=len(X)) > 0


def _within(cell: Cell, choices: CenterOrder, costs: Floats) -> tuple[CenterOrder, Floats]:
    if len(cell.centers) == choices.shape[1]:
        return choices, costs
    position = np.full(choices.shape[1], NONE, dtype=np.intp)
    position[cell.centers] = np.arange(len(cell.centers))
    shape = len(cell.rows), len(cell.centers)
    kept = np.empty(shape, dtype=np.int32), np.empty(shape)
    _keep_centers(choices, costs, cell.rows, position, *kept)
    return kept


@kernel
def _keep_centers(
    choices: CenterOrder,
    costs: Floats,
    rows: Ints,
    position: Ints,
    kept_choices: CenterOrder,
    kept_costs: Floats,
) -> None:
    """Fill the `kept` arrays (rows, m) from `choices` and `costs` (n, k), for a cell's centers.

    `position` (k,) is each center's position in the cell, or NONE.
    """
    for i in range(len(rows)):
        found = 0
        for j in range(choices.shape[1]):
            center = position[choices[rows[i], j]]
            if center != NONE:
                kept_choices[i, found], kept_costs[i, found] = center, costs[rows[i], j]
                found += 1


@kernel
def cheapest_cut(
    ranks: Ranks, bounded: Bools, rows: CellRows, penalty: float, enough_rows: bool
) -> Cut:
    """The cut with the least rise in cost, plus `penalty` per level of estimated mean depth.

    `ranks` and `bounded` are those of a Cell. With `enough_rows`, each side keeps at least as many
    distinct rows as centers.
    """
    n, m = rows.choices.shape
    total, total_distinct = 0.0, 0
    for i in range(n):
        total, total_distinct = total + rows.counts[i], total_distinct + rows.distinct[i]
    best = (np.inf, NONE, NONE)
    change, stack = np.zeros((ranks.shape[1], 4)), np.zeros((m + 1, 2))
    for feature in range(len(ranks)):
        low, high = rank_range(ranks[feature, n:])
        if low == high:
            continue
        _tabulate(ranks[feature], rows, low, high, change)
        rise, count, distinct, centers = 0.0, 0.0, 0.0, 0.0
        for rank in range(low, high):
            rise, count = rise + change[rank, 0], count + change[rank, 1]
            distinct, centers = distinct + change[rank, 2], centers + change[rank, 3]
            if enough_rows and (distinct < centers or total_distinct - distinct < m - centers):
                continue
            score = rise
            if penalty > 0 and score < best[0]:
                saved = bounded[feature, 0] * count + bounded[feature, 1] * (total - count)
                max_levels = (best[0] - rise) / penalty * total + saved
                levels = estimated_levels(total, count, m, centers, max_levels, stack)
                score = np.inf if levels > max_levels else rise + penalty * (levels - saved) / total
            if score < best[0]:
                best = (score, feature, rank)
    return best


@inline
def _tabulate(ranks: Ranks, rows: CellRows, low: int, high: int, change: Floats) -> None:
    """Fill `change` (ranks, 4) with what moving the cut past each rank in [low, high] adds.

    The columns are the cost, and the left side's rows, distinct rows and centers. A row that is
    separated from its nearest center takes the first of its choices on its own side.
    """
    n, m = rows.choices.shape
    choices, costs, center_ranks = rows.choices, rows.costs, ranks[n:]
    for rank in range(low, high + 1):
        change[rank, 0] = change[rank, 1] = change[rank, 2] = change[rank, 3] = 0
    for rank in center_ranks:
        change[rank, 3] += 1
    for i in range(n):
        row = min(max(ranks[i], low), high)
        change[row, 1] += rows.counts[i]
        change[row, 2] += rows.distinct[i]
        reach, paid = center_ranks[choices[i, 0]], costs[i, 0]
        side = 1 if reach > row else -1
        for j in range(1, m):
            if (reach - row) * side <= 0:
                break
            other = center_ranks[choices[i, j]]
            if (reach - other) * side > 0:
                change[min(row, reach), 0] += costs[i, j] - paid
                change[max(row, reach), 0] -= costs[i, j] - paid
                reach, paid = other, costs[i, j]


@inline
def estimated_levels(
    rows: float, left_rows: float, centers: float, left_centers: float, stop: float, stack: Floats
) -> float:
    """The sum of the rows' depths if every cut had these proportions.

    Returns early once the sum passes `stop`. `stack` (centers + 1, 2) is overwritten.
    """
    stack[0, 0], stack[0, 1] = rows, centers
    levels, size = 0.0, 1
    while size and levels <= stop:
        size -= 1
        n, m = stack[size, 0], stack[size, 1]
        if m > 1:
            levels += n
            n_left = max(min(np.ceil(n * left_rows / rows), n - 1), 1.0)
            m_left = max(min(np.ceil(m * left_centers / centers), m - 1), 1.0)
            stack[size, 0], stack[size, 1] = n_left, m_left
            stack[size + 1, 0], stack[size + 1, 1] = max(n - n_left, 1.0), m - m_left
            size += 2
    return levels
