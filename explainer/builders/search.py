"""The better of Divide-and-Share's best draw and ExKMC's tree."""

from collections.abc import Iterator, Sequence

from explainer.builders import best_draw, exkmc
from explainer.builders.task import Task
from explainer.tree import Tree


def grow(task: Task, budgets: Sequence[int]) -> Iterator[Tree]:
    for trees in zip(best_draw.grow(task, budgets), exkmc.grow(task, budgets), strict=True):
        yield min(trees, key=task.loss)
