"""Local search over threshold trees. docs/search.md explains how the modules fit together."""

from collections.abc import Iterator, Sequence

from explainer.builders.best_draw import ranked_draws
from explainer.builders.pruning import prune
from explainer.builders.search.halving import SuccessiveHalving
from explainer.builders.search.refinement import fill_empty_clusters, slide_thresholds
from explainer.builders.task import Task
from explainer.clustering.kmeans import moved_centers
from explainer.clustering.matching import best_match, renumber
from explainer.tree import GrowingTree, Tree

_EFFORT = {"quick": 0.15, "normal": 1.0, "thorough": 6.0}
_FIRST_ON_CURVE, _LATER_ON_CURVE = 0.4, 0.1  # shares of the effort


def grow(task: Task, budgets: Sequence[int]) -> Iterator[Tree]:
    """Each later budget starts from the previous tree, with a fraction of the work."""
    if task.k == 1:
        yield from [GrowingTree().freeze()] * len(budgets)
        return
    halving, known = SuccessiveHalving(task), list(task.hints)
    share = 1.0 if len(budgets) == 1 else _FIRST_ON_CURVE
    draws: list[Tree] = []
    for budget in budgets:
        draws = ranked_draws(task, budget, draws[:1])
        best_tree = halving.best_tree(budget, draws, known, _EFFORT[task.options.effort] * share)
        tree = _finish(task, halving.fine.task, best_tree, draws[0])
        known, share = [tree, *task.hints], _LATER_ON_CURVE
        yield tree


def _finish(task: Task, sample: Task, best_tree: Tree, draw: Tree) -> Tree:
    """Fit the tree to all rows. Use the best Divide-and-Share draw if that is cheaper there."""
    centers = moved_centers(sample.X, best_tree.predict(sample.X), task.centers, sample.weights)
    tree, reached = slide_thresholds(task, best_tree, centers)
    drawn = draw.apply(task.X)
    if task.loss_of(draw.cluster[drawn]) < task.loss_of(tree.cluster[reached]):
        tree, reached = prune(draw, drawn)
    if task.follows_labels:
        return tree
    tree = renumber(tree, best_match(tree.cluster[reached], task.labels, task.k, task.weights))
    return fill_empty_clusters(task, tree, reached)
