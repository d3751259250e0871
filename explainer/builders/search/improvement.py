"""Search on from a tree that someone edited, and keep the cuts that they locked."""

from collections.abc import Collection
from dataclasses import replace
from itertools import cycle

from explainer.builders.limits import rule_lengths
from explainer.builders.pinning import cut_at, pinned_top, same_cuts
from explainer.builders.search.halving import EFFORT, SuccessiveHalving
from explainer.builders.search.initialization import given
from explainer.builders.search.refinement import breach, refine_thresholds
from explainer.builders.task import Task
from explainer.tree import Tree

_MAX_SLIDES = 8  # one refinement moves a threshold only so far


def improve(task: Task, tree: Tree, locked: Collection[int], budget: int) -> Tree:
    """A tree that is nearer to the limits or cheaper, or else `tree` itself.

    The `locked` nodes keep their place and threshold. The cuts above them keep their feature.
    """
    cuts = {cut_at(tree, node) for node in locked}

    def refined(start: Tree) -> Tree:
        return refine_thresholds(task, start, task.centers_of(start), cuts)[0]

    def keeps_locks(candidate: Tree) -> bool:
        places = same_cuts(tree, candidate)
        return all(n in places and cut_at(candidate, places[n]) in cuts for n in locked)

    def rank(candidate: Tree) -> tuple[float, ...]:
        limit, reached = task.options.limits.max_conditions, candidate.apply(task.X)
        longest = rule_lengths(candidate, task.options.groups).max()
        return (
            max(0, candidate.n_leaves - budget) + max(0, longest - (limit or longest)),
            breach(task, candidate, reached),
            task.loss_of(candidate.cluster[reached]),
        )

    slid = tree
    for _ in range(_MAX_SLIDES if locked else 0):
        moved = refined(slid)
        if not keeps_locks(moved) or task.loss(moved) >= task.loss(slid):
            break
        slid = moved
    top = pinned_top(slid, [same_cuts(tree, slid)[node] for node in locked])
    found = refined(_search_below(task, top, slid, budget))
    return min(filter(keeps_locks, [tree, slid, found]), key=rank)


def _search_below(task: Task, top: Tree, start: Tree, budget: int) -> Tree:
    limits = task.options.limits
    if limits.max_conditions is not None:  # a lock outranks the limit
        needed = int(rule_lengths(top, task.options.groups).max())
        limits = replace(limits, max_conditions=max(limits.max_conditions, needed))
    halving = SuccessiveHalving(
        replace(task, pinned=top, options=replace(task.options, limits=limits))
    )
    starts = cycle([given(top), given(top), given(start)])
    return halving.best_tree(max(budget, top.n_leaves), starts, start, EFFORT[task.options.effort])
