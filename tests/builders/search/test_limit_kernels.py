"""The kernels that keep to the limits, against naive twins."""

from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from explainer.builders.baselines import exkmc
from explainer.builders.limits import Limits, rule_lengths
from explainer.builders.search import annealing, conditions, descent, sizes
from explainer.builders.search.binning import BinnedSample
from explainer.builders.search.state import LEAF, new_state
from tests.builders.cases import task_of
from tests.builders.search.test_kernels import cluster_from, compiled

SEEDS = range(5)
GROUPS = (0, 1, 1, 3)


def loaded(seed, **limits):
    task = task_of(seed, d=4)
    task = replace(task, options=replace(task.options, limits=Limits(**limits), groups=GROUPS))
    binned, tree = BinnedSample(task, 256), next(exkmc.grow(task, [7]))
    fields = binned.state_fields(7, task.centers, np.random.default_rng(seed))
    state = SimpleNamespace(**fields, handle=new_state(fields))
    compiled(annealing.load)(state.handle, binned.encode(tree), tree.n_nodes)
    return task, binned, tree, state


def rule_of(tree, node, skipped=None):
    return {(GROUPS[tree.feature[n]], int(not left)) for n, left in tree.path(node) if n != skipped}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_lengths_and_masses_are_those_of_the_tree(seed):
    task, _, tree, state = loaded(seed)
    lengths = dict(zip(tree.leaves, rule_lengths(tree, GROUPS), strict=True))
    assert lengths == {leaf: len(rule_of(tree, leaf)) for leaf in tree.leaves}
    longest = [max(lengths.get(below, 0) for below in tree.walk(node)) for node in tree.walk()]
    assert list(conditions.longest_rules(state.handle)) == longest
    masses = np.bincount(tree.predict(task.X), task.weights, task.k)
    assert sizes.cluster_masses(state.handle) == pytest.approx(masses)


@pytest.mark.parametrize(("seed", "limit"), list(product(SEEDS, [2, 3, 4])))
def test_a_cut_is_allowed_if_it_lengthens_no_rule_past_the_limit(seed, limit):
    _, _, tree, state = loaded(seed, max_conditions=limit)

    def rules_below(root, skipped=None):
        return [rule_of(tree, n, skipped) for n in tree.walk(root) if tree.is_leaf(n)]

    def fits(rules, condition):
        return all(len(rule) < limit or condition in rule for rule in rules)

    for (at, node), is_new in product(enumerate(tree.walk()), [True, False]):
        if is_new:
            inside, outside = [rule_of(tree, node)], rules_below(node)
        elif tree.is_leaf(node):
            continue
        else:
            inside, outside = (rules_below(side[node], node) for side in (tree.left, tree.right))
        conditions.allow_cuts(state.handle, at, is_new)
        assert state.allowed.tolist() == [
            [fits(inside, (group, side)) and fits(outside, (group, 1 - side)) for side in (0, 1)]
            for group in GROUPS
        ]


@pytest.mark.parametrize("seed", range(10))
def test_recut_finds_the_best_threshold_that_leaves_every_cluster_large_enough(seed):
    task, _, tree, _ = loaded(seed)
    smallest = np.bincount(tree.predict(task.X), task.weights).min() / task.weights.sum()
    task, binned, tree, state = loaded(seed, min_segment=0.9 * smallest)
    state.loss[:] = np.random.default_rng(seed).random(state.loss.shape)
    state.loss[seed % task.k] += 1  # so that the cheapest cut would starve this cluster
    on_left, on_right = (
        np.array([cluster_from(tree, child, row) for row in task.X])
        for child in (tree.left[0], tree.right[0])
    )

    def cost(placed):
        is_large = np.bincount(placed, task.weights, task.k).min() >= state.min_segment
        return state.loss[placed, np.arange(len(placed))].sum() if is_large else np.inf

    column = task.X[:, tree.feature[0]]
    least = min(cost(np.where(column <= value, on_left, on_right)) for value in column)
    descent.recut(state.handle, 0, tree.feature[0], tree.feature[0] + 1, LEAF, 1e3)
    assert cost(binned.decode(state.nodes).predict(task.X)) <= least + 1e-9
