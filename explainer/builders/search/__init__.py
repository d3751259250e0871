"""Local search over threshold trees. docs/search.md explains how the modules fit together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from explainer.builders.best_draw import ranked_draws
from explainer.builders.budget import climb, is_milestone
from explainer.builders.pruning import prune
from explainer.builders.search.halving import EFFORT, SuccessiveHalving
from explainer.builders.search.initialization import start_factories
from explainer.builders.search.refinement import breach, fill_empty_clusters, refine_thresholds
from explainer.builders.task import Task
from explainer.clustering.matching import best_match, renumber
from explainer.tree import GrowingTree, Tree

# Shares of the effort: for k leaves, for each later milestone, and per k leaves gained in between.
_FIRST, _LATER, _BETWEEN = 0.8, 0.5, 0.3
_MAX_GAINED = 0.25


@dataclass(frozen=True)
class _Progress:
    """The best that the search has found within a budget, measured on its largest sample."""

    budget: int = 0
    draws: tuple[Tree, ...] = ()  # of Divide-and-Share, the best first
    tree: Tree | None = None
    breach: float = 0.0
    loss: float = 0.0


def grow(task: Task, budgets: Sequence[int]) -> Iterator[Tree]:
    """Search with k leaves first, and then raise the budget step by step."""
    if task.k == 1:
        yield from [GrowingTree().freeze()] * len(budgets)
        return
    halving = SuccessiveHalving(task)
    for progress in climb(task.k, budgets, partial(_step, task, halving), _Progress()):
        assert progress.tree is not None
        yield _finish(task, halving.fine.task, progress.tree, progress.draws[0])


def _step(task: Task, halving: SuccessiveHalving, last: _Progress, budget: int) -> _Progress:
    """The tree changes only for one that is nearer to its limits, or cheaper by enough."""
    is_fresh = is_milestone(task.k, budget)
    draws = tuple(ranked_draws(task, budget, last.draws[:1])) if is_fresh else last.draws
    kept = replace(last, budget=budget, draws=draws)
    if last.tree is not None and (not last.loss + last.breach or budget > 3 * last.tree.n_leaves):
        return kept
    effort, sample = EFFORT[task.options.effort], halving.fine.task
    if is_fresh or last.tree is None:
        starts = start_factories(halving.coarse.task, budget, draws)
        tree = halving.best_tree(
            budget, starts, last.tree, effort * (_FIRST if last.tree is None else _LATER)
        )
    else:
        gained = min((budget - last.budget) / task.k, _MAX_GAINED)
        tree = halving.extended(budget, last.tree, effort * _BETWEEN * gained)
    tree, reached = refine_thresholds(sample, tree, sample.centers_of(tree))
    found = replace(
        kept,
        tree=tree,
        breach=breach(sample, tree, reached),
        loss=sample.loss_of(tree.cluster[reached]),
    )
    if last.tree is None or found.breach != last.breach:
        return found if last.tree is None or found.breach < last.breach else kept
    extra_leaves = max(0, tree.n_leaves - last.tree.n_leaves)
    return found if found.loss * (1 + extra_leaves * halving.leaf_penalty) < last.loss else kept


def _finish(task: Task, sample: Task, tree: Tree, draw: Tree) -> Tree:
    """Fit the tree to all rows. Use the best Divide-and-Share draw if that is cheaper there."""
    options = task.options
    if sample is not task and not options.scales:
        tree, reached = refine_thresholds(task, tree, sample.centers_of(tree))
    else:  # it has seen all rows, or its round thresholds need no more precision
        tree, reached = prune(tree, tree.apply(task.X))
        if sample is not task and breach(task, tree, reached):
            tree, reached = refine_thresholds(task, tree, sample.centers_of(tree))
    if not (options.limits or options.frugal or options.askable):
        drawn = draw.apply(task.X)
        if task.loss_of(draw.cluster[drawn]) < task.loss_of(tree.cluster[reached]):
            tree, reached = prune(draw, drawn)
    if task.follows_labels:
        return tree
    tree = renumber(tree, best_match(tree.cluster[reached], task.labels, task.k, task.weights))
    return fill_empty_clusters(task, tree, reached)
