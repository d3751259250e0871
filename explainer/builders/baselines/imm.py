"""Iterative Mistake Minimization (Dasgupta, Frost, Moshkovitz and Rashtchian, 2020)."""

from collections.abc import Iterator, Sequence
from itertools import repeat

import numpy as np

from explainer.builders.baselines import top_down
from explainer.builders.baselines.top_down import Cell, Cut, Ranks, rank_range
from explainer.builders.task import Task
from explainer.tree import NONE, GrowingTree, Tree
from explainer.utils.arrays import Floats, Ints
from explainer.utils.jit import kernel


def grow(task: Task, budgets: Sequence[int]) -> Iterator[Tree]:
    return repeat(imm_tree(task).freeze(), len(budgets))


def imm_tree(task: Task) -> GrowingTree:
    """Each cut separates the least weight of rows from their own centers."""

    def choose(cell: Cell) -> Cut:
        position = np.zeros(task.k, dtype=np.intp)
        position[cell.centers] = np.arange(len(cell.centers))
        own, weights = position[task.labels[cell.rows]], task.weights[cell.rows]
        return top_down.best_cut(cell, lambda part: fewest_mistakes(cell.ranks[part], own, weights))

    return top_down.separate_centers(task, choose, drop_mistakes=True)


@kernel
def fewest_mistakes(ranks: Ranks, own: Ints, weights: Floats) -> Cut:
    """The cut that separates the least weight from its center, and that weight as its score.

    `ranks` is (d, n + centers), `weights` is (n,), and `own` (n,) is each row's center, by its
    position in the cell.
    """
    n = len(own)
    best = (np.inf, NONE, NONE)
    for feature in range(len(ranks)):
        row_ranks, center_ranks = ranks[feature, :n], ranks[feature, n:]
        low, high = rank_range(center_ranks)
        if low == high:
            continue
        change, at_center = np.zeros(high + 1), np.zeros(len(center_ranks))
        for i in range(n):
            row, center = min(max(row_ranks[i], low), high), center_ranks[own[i]]
            # With no branch to mispredict, the scattered additions overlap.
            step = weights[i] * np.sign(center - row)
            change[row] += step
            at_center[own[i]] += step
        for center in range(len(at_center)):
            change[center_ranks[center]] -= at_center[center]
        mistakes = 0.0
        for rank in range(low, high):
            mistakes += change[rank]
            if mistakes < best[0]:
                best = (mistakes, feature, rank)
    return best
