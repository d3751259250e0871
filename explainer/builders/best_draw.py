"""The best of several raw Divide-and-Share draws that fit the budget. Needs no compiled code."""

from collections.abc import Iterator, Sequence

import numpy as np

from explainer.builders.budget import climb
from explainer.builders.divide_and_share import divide_and_share
from explainer.builders.task import Task
from explainer.tree import Tree

_DRAWS = {"quick": 8, "normal": 24, "thorough": 100}
_MIN_DRAWS, _LATER_SHARE = 4, 1 / 3
_CENTERS_FOR_ALL_DRAWS = 32  # a draw's time grows with k, so a larger k gets fewer draws
_SAMPLE_ROWS, _SAMPLE_ROWS_PER_CENTER = 10_000, 50
_WIDEST_DELTA = 2.0  # wider strips only multiply empty cells


def grow(task: Task, budgets: Sequence[int]) -> Iterator[Tree]:
    """A budget adds a few draws to those that the smaller ones made."""

    def step(earlier: list[Tree], budget: int) -> list[Tree]:
        return ranked_draws(task, budget, earlier[:1])

    none_yet: list[Tree] = []
    for draws in climb(task.k, budgets, step, none_yet):
        yield draws[0]


def ranked_draws(task: Task, budget: int, earlier: Sequence[Tree] = ()) -> list[Tree]:
    """One or more trees within the budget, the best first. Ranked on a sample of the rows."""
    count = _DRAWS[task.options.effort] * min(1, _CENTERS_FOR_ALL_DRAWS / task.k)
    if earlier:
        count *= _LATER_SHARE
    rng = np.random.default_rng([task.options.seed, budget])
    delta = min(budget / task.k - 1, _WIDEST_DELTA)
    draws = [
        divide_and_share(task.centers, delta, "wide", rng).tree
        for _ in range(max(_MIN_DRAWS, int(count)))
    ]
    fitting = [*earlier, *(tree for tree in draws if tree.n_leaves <= budget)]
    if not fitting:  # a draw that shares nothing has at most k leaves
        fitting = [divide_and_share(task.centers, 0, "wide", rng).tree]
    sample = task.sample(max(_SAMPLE_ROWS, _SAMPLE_ROWS_PER_CENTER * task.k))
    return sorted(fitting, key=sample.loss)
