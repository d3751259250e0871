"""Round a tree's thresholds, without moving any row across a cut."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from explainer.tree import NONE, Tree
from explainer.utils.arrays import Floats, Ints


def round_thresholds(
    tree: Tree, reached: Ints, values: Floats, choose: Callable[[float, float], float] | None = None
) -> Tree:
    """Give each cut the roundest threshold, in the units of `values`, that keeps each row's side.

    `values` holds the rows that the pruned tree was grown on; each of its columns may be any
    increasing function of the column that the tree saw. `choose` takes the place of `roundest`.
    """
    choose = choose or roundest
    position = np.zeros(tree.n_nodes, dtype=np.min_scalar_type(tree.n_leaves))
    position[tree.leaves] = np.arange(tree.n_leaves)
    order = np.argsort(position[reached], kind="stable")  # a node's rows become contiguous
    count, start = tree.totals(reached).astype(np.intp), np.zeros(tree.n_nodes, dtype=np.intp)
    threshold = tree.threshold.copy()
    for node in np.flatnonzero(tree.left != NONE):
        left, right = tree.left[node], tree.right[node]
        start[left], start[right] = start[node], start[node] + count[left]
        column = values[:, tree.feature[node]][order[start[node] : start[node] + count[node]]]
        threshold[node] = choose(column[: count[left]].max(), column[count[left] :].min())
    return replace(tree, threshold=threshold)


def roundest(low: float, high: float) -> float:
    """The roundest number in [low, high): tens, then fives, then ones; nearest the middle."""
    if low <= 0 < high:
        return 0.0
    middle = (Fraction(low) + Fraction(high)) / 2
    for pair in neighbours(middle):
        for candidate in pair:
            if low <= candidate < high:
                return candidate
    return float(low)


def well_between(low: float, high: float) -> float:
    """A round number in the middle half of the gap, which parts the two in float32 as well."""
    with np.errstate(over="ignore"):
        low32, high32 = float(np.float32(low)), float(np.float32(high))
    if low32 < high32:
        low, high = max(low, low32), min(high, high32)
    quarter = (Fraction(high) - Fraction(low)) / 4
    start, stop = float(Fraction(low) + quarter), float(Fraction(high) - quarter)
    return roundest(start, stop) if start < stop else float(low)


def neighbours(value: float | Fraction) -> Iterator[tuple[float, float]]:
    """The round numbers on both sides of `value`, the nearer first, in ever finer steps."""
    exact = Fraction(value)
    top = min(math.floor(math.log10(float(abs(exact)) or 1)) + 1, 307)  # 5e308 is no float
    for exponent in range(top, top - 19, -1):
        for step in (5 * Fraction(10) ** exponent, Fraction(10) ** exponent):
            below = exact // step * step
            near, far = sorted((below, below + step), key=lambda number: abs(number - exact))
            yield float(near), float(far)
