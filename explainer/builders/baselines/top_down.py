"""The top-down loop of the methods that separate the centers until each leaf holds one.

A cell's values are replaced by their ranks. All cuts on one feature can then be scored exactly in
one pass, with no sorting below the root.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explainer.builders.task import Task
from explainer.tree import NONE, GrowingTree
from explainer.utils.arrays import Bools, Floats, Ints
from explainer.utils.jit import helper, kernel
from explainer.utils.threads import map_slices

Ranks = NDArray[np.int32]
Cut = tuple[float, int, int]  # score, feature, and the highest rank that goes left
NO_CUT: Cut = (np.inf, NONE, NONE)


@dataclass(frozen=True, eq=False)
class Cell:
    rows: Ints
    centers: Ints
    ranks: Ranks  # (d, rows + centers): dense ranks, of the rows and then the centers
    bounded: Bools  # (d, 2): whether the feature already has an upper bound, and a lower bound


def separate_centers(task: Task, choose: Callable[[Cell], Cut], drop_mistakes: bool) -> GrowingTree:
    """With `drop_mistakes`, a row that a cut separates from its center is ignored below it."""
    tree = GrowingTree()
    stack = [(0, root_cell(task.X, task.centers))]
    while stack:
        node, cell = stack.pop()
        _, feature, rank = choose(cell)
        if feature == NONE:  # the centers are all equal
            continue
        goes_left = cell.ranks[feature] <= rank
        values = np.concatenate([task.X[cell.rows, feature], task.centers[cell.centers, feature]])
        children = tree.split(node, feature, float(values[goes_left].max()))
        for side, inside in enumerate((goes_left, ~goes_left)):
            centers = cell.centers[inside[len(cell.rows) :]]
            tree.cluster[children[side]] = int(centers[0])
            if len(centers) > 1:
                if drop_mistakes:
                    inside[: len(cell.rows)] &= np.isin(task.labels[cell.rows], centers)
                stack.append((children[side], _child(cell, inside, feature, side)))
    return tree


def best_cut(cell: Cell, scan: Callable[[slice], Cut]) -> Cut:
    """The lowest score that `scan` finds over slices of the features. Ties take the first."""

    def scan_slice(features: slice) -> Cut:
        score, feature, rank = scan(features)
        return NO_CUT if feature == NONE else (score, features.start + feature, rank)

    return min(map_slices(scan_slice, len(cell.ranks), cell.ranks.size))


def root_cell(X: Floats, centers: Floats) -> Cell:
    n, d = X.shape
    ranks = np.empty((d, n + len(centers)), dtype=np.int32)

    def rank(features: slice) -> None:
        for feature in range(features.start, features.stop):
            values = np.concatenate([X[:, feature], centers[:, feature]])
            _dense_ranks(values, np.argsort(values), ranks[feature])

    map_slices(rank, d, ranks.size)
    return Cell(np.arange(n), np.arange(len(centers)), ranks, np.zeros((d, 2), dtype=np.bool_))


def _child(cell: Cell, inside: Bools, feature: int, side: int) -> Cell:
    kept = np.flatnonzero(inside)
    ranks = np.empty((len(cell.ranks), len(kept)), dtype=np.int32)
    map_slices(lambda part: rerank(cell.ranks[part], kept, ranks[part]), len(ranks), ranks.size)
    bounded = cell.bounded.copy()
    bounded[feature, side] = True
    n = len(cell.rows)
    return Cell(cell.rows[inside[:n]], cell.centers[inside[n:]], ranks, bounded)


@kernel
def _dense_ranks(values: Floats, order: Ints, ranks: Ranks) -> None:
    """Fill `ranks` (n,) with each value's rank among the distinct values. `order` sorts them."""
    rank, previous = 0, values[order[0]]
    for i in order:
        rank += values[i] > previous
        ranks[i], previous = rank, values[i]


@kernel
def rerank(ranks: Ranks, kept: Ints, out: Ranks) -> None:
    """Fill `out` (d, len(kept)) with the dense ranks of the columns `kept` of `ranks` (d, n)."""
    new_rank = np.zeros(ranks.shape[1], dtype=np.intp)
    for feature in range(len(ranks)):
        old, new, top = ranks[feature], out[feature], 0
        for i in range(len(kept)):
            new[i] = old[kept[i]]
            new_rank[new[i]] = 1
            top = max(top, new[i])
        used = 0
        for rank in range(top + 1):
            new_rank[rank], used = used, used + new_rank[rank]
        for i in range(len(kept)):
            new[i] = new_rank[new[i]]
        for rank in range(top + 1):
            new_rank[rank] = 0


@helper
def rank_range(ranks: Ranks) -> tuple[int, int]:
    low, high = int(ranks[0]), int(ranks[0])
    for rank in ranks:
        low, high = min(low, rank), max(high, rank)
    return low, high
