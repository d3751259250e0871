"""The trees that the runs start from. No one kind is always best, so the kinds are mixed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from explainer.builders.baselines import exkmc, exshallow
from explainer.builders.task import Task
from explainer.clustering.kmeans import lloyd, seeded_centers
from explainer.tree import GrowingTree, Tree
from explainer.utils.arrays import Floats

_BASELINE_WORK = 1e8  # rows × features × centers; above this, the baselines are too slow


@dataclass(frozen=True)
class Start:
    tree: Tree
    centers: Floats | None = None  # if given, the run grows its own tree for them


StartFactory = Callable[[np.random.Generator], Start]  # called on the run's thread


def given(tree: Tree) -> StartFactory:
    return lambda _: Start(tree)


def start_factories(task: Task, budget: int, draws: Sequence[Tree]) -> Iterator[StartFactory]:
    """An endless mix. The most useful come first, in case there is time for only a few."""

    def regrown(_: np.random.Generator) -> Start:
        return Start(_one_leaf_per_cluster(task.k), task.centers)

    def divisive(_: np.random.Generator) -> Start:
        return Start(GrowingTree().freeze())  # the run adds the other clusters one by one

    def restarted(rng: np.random.Generator) -> Start:
        if task.follows_labels or len(task.X) < task.k:
            return divisive(rng)
        centers = seeded_centers(task.X, task.k, task.weights, int(rng.integers(2**32)))
        return Start(_one_leaf_per_cluster(task.k), lloyd(task.X, centers, task.weights))

    def shallow(_: np.random.Generator) -> Start:
        return Start(next(exshallow.grow(task, [budget])))

    def expanded(_: np.random.Generator) -> Start:
        return Start(next(exkmc.grow(task, [budget])))

    baselines = [shallow, expanded] if task.X.size * task.k <= _BASELINE_WORK else []
    for draw in cycle(draws):
        yield from (regrown, given(draw), baselines.pop(0) if baselines else regrown)
        yield from (restarted, divisive, restarted)


def _one_leaf_per_cluster(k: int) -> Tree:
    tree, node = GrowingTree(), 0
    for cluster in range(1, k):
        _, node = tree.split(node, 0, -np.inf)
        tree.cluster[node] = cluster
    return tree.freeze()
