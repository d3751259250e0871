"""ExShallow (Laber, Murtinho and Oliveira, 2021): Ex-Greedy with a penalty for depth."""

from collections.abc import Iterator, Sequence
from itertools import repeat

from explainer.builders.baselines.exgreedy import greedy_tree
from explainer.builders.task import Task
from explainer.tree import Tree

DEPTH_FACTOR = 0.03


def grow(task: Task, budgets: Sequence[int]) -> Iterator[Tree]:
    return repeat(greedy_tree(task, DEPTH_FACTOR), len(budgets))
