"""The search's compiled parts against naive twins."""

import weakref
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numba
import numpy as np
import pytest

from explainer.builders.baselines import exkmc
from explainer.builders.search import annealing, descent, objective, resizing
from explainer.builders.search.binning import BinnedSample, between, bin_edges
from explainer.builders.search.refinement import fill_empty_clusters, refine_thresholds
from explainer.builders.search.sliding import Slide
from explainer.builders.search.state import LEAF, new_state
from explainer.clustering.costs import cost_to_centers
from explainer.tree import GrowingTree
from tests.builders.cases import squared, task_of

SEEDS = range(5)
compiled = cache(numba.njit)


def loaded(seed, d=6, **options):
    """A state that holds ExKMC's tree, with one bin per value. Kernels take its `handle`."""
    task = task_of(seed, d=d, **options)
    binned, tree = BinnedSample(task, 256), next(exkmc.grow(task, [7]))
    fields = binned.state_fields(7, task.centers, np.random.default_rng(seed))
    state = SimpleNamespace(**fields, handle=new_state(fields))
    compiled(annealing.load)(state.handle, binned.encode(tree), tree.n_nodes)
    return task, binned, tree, state


def rows_of(state, node):
    return state.order[state.nodes[node]["start"] : state.nodes[node]["stop"]].astype(int)


def half_spaces(X):
    for column in X.T:
        for value in np.unique(column):
            yield from (column <= value, column > value)


def cluster_from(tree, node, row):
    while not tree.is_leaf(node):
        below = row[tree.feature[node]] <= tree.threshold[node]
        node = tree.left[node] if below else tree.right[node]
    return tree.cluster[node]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_the_state_has_the_trees_rows_and_losses(seed):
    task, binned, tree, state = loaded(seed)
    reaching = dict(tree.route(task.X))
    for at, node in enumerate(tree.walk()):
        assert sorted(rows_of(state, at)) == list(reaching[node])
    assert (binned.decode(state.nodes).predict(task.X) == tree.predict(task.X)).all()
    assert pytest.approx(task.weights[:, None] * squared(task.X, task.centers)) == state.loss.T


@pytest.mark.parametrize("seed", SEEDS)
def test_recut_finds_the_best_of_all_cuts_with_both_subtrees_fixed(seed):
    task, binned, tree, state = loaded(seed)
    state.loss[:] = np.random.default_rng(seed).random(state.loss.shape)
    everyone = np.arange(len(task.X))
    on_left, on_right = (
        state.loss[[cluster_from(tree, child, row) for row in task.X], everyone]
        for child in (tree.left[0], tree.right[0])
    )
    least = min(np.where(side, on_left, on_right).sum() for side in half_spaces(task.X))
    descent.recut(state.handle, 0, 0, 6, LEAF, 1e3)
    placed = binned.decode(state.nodes).predict(task.X)
    assert state.loss[placed, everyone].sum() == pytest.approx(least)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_best_insertion_finds_the_best_of_all_half_spaces(seed):
    task, _, tree, state = loaded(seed)
    paid = state.loss[tree.predict(task.X), np.arange(len(task.X))]
    for node in range(tree.n_nodes):
        rows, cluster = rows_of(state, node), node % task.k
        change = (state.loss[cluster] - paid)[rows]
        least = min(change[side].sum() for side in half_spaces(task.X[rows]))
        found, feature, cut, above = resizing.best_insertion(state.handle, node, cluster, 1e9)
        assert found == pytest.approx(least, abs=1e-9)
        handed = (state.codes[feature, rows] > cut) == above
        assert change[handed].sum() == pytest.approx(least, abs=1e-9)


@pytest.mark.parametrize("d", range(1, 10))
def test_move_centers_gives_weighted_means_and_updates_the_losses(d):
    task, _, tree, state = loaded(seed=d, d=d)
    objective.move_centers(state.handle)
    placed = tree.predict(task.X)
    for cluster in np.unique(placed):
        own = placed == cluster
        mean = np.average(task.X[own], axis=0, weights=task.weights[own])
        assert state.centers[cluster] == pytest.approx(mean)
    assert pytest.approx(task.weights[:, None] * squared(task.X, state.centers)) == state.loss.T


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("follows_labels", [False, True])
@pytest.mark.parametrize("from_centers", [False, True])
def test_annealing_reports_the_true_score_of_a_tree_within_budget(
    seed, follows_labels, from_centers
):
    task, binned, start, state = loaded(seed, follows_labels=follows_labels)
    options = annealing.AnnealingOptions(5, 2.0, 1e-3, 2e-3, 1e9, 3_000_000, 0.01)
    score, work = annealing.anneal(state.handle, options, binned.encode(start), from_centers)
    tree = binned.decode(state.best)
    lengths = [np.isfinite(list(tree.box(leaf).values())).sum() for leaf in tree.apply(task.X)]
    penalties = options.condition_penalty * np.average(lengths, weights=task.weights)
    penalties += options.leaf_penalty * tree.n_leaves
    assert tree.n_leaves <= 5
    assert work >= options.work
    assert score == pytest.approx((task.loss(tree) + 2.0) * (1 + penalties))


def test_a_state_releases_its_arrays():
    *_, state = loaded(0)
    loss = weakref.ref(state.loss)
    del state
    assert loss() is None


@pytest.mark.parametrize("seed", SEEDS)
def test_best_threshold_is_the_best_that_leaves_rows_on_both_sides(seed):
    task = task_of(seed)
    tree = next(exkmc.grow(task, [6]))
    values, everyone = task.X[:, tree.feature[0]], np.arange(len(task.X))

    def moved_to(threshold):
        moved = replace(tree, threshold=np.append(threshold, tree.threshold[1:]))
        shares = moved.totals(moved.apply(task.X), task.weights)[tree.leaves] / task.weights.sum()
        return cost_to_centers(task.X, moved.predict(task.X), task.centers, task.weights), shares

    slide = Slide(task, tree, 0, everyone, values, task.centers, moved_to(tree.threshold[0])[1])
    thresholds = np.unique(values)[:-1]
    costs, shares = zip(*map(moved_to, thresholds), strict=True)
    assert moved_to(slide.best_threshold(0))[0] == pytest.approx(min(costs))
    assert slide.shares_at(thresholds) == pytest.approx(np.array(shares))


def test_sliding_corrects_thresholds_that_are_a_little_off():
    task = task_of(0, n=30_000)
    tree = next(exkmc.grow(task, [6]))
    off = replace(tree, threshold=tree.threshold + 0.05)
    slid, reached = refine_thresholds(task, off, task.centers)
    costs = [
        cost_to_centers(task.X, t.predict(task.X), task.centers, task.weights) for t in (slid, off)
    ]
    assert costs[0] < costs[1]
    assert (reached == slid.apply(task.X)).all()


def test_no_bin_hides_a_wide_gap():
    values = np.concatenate([np.linspace(0, 1, 1_003), np.linspace(2, 3, 2_000)])
    edges = bin_edges(values, np.ones(len(values), dtype=int), 16)
    assert len(edges) <= 16
    assert 1.5 in edges


def test_a_threshold_between_neighbouring_floats_separates_them():
    low = 1.0 + np.arange(4) * np.finfo(float).eps
    assert (between(low, np.nextafter(low, 2)) == low).all()


@pytest.mark.parametrize("cuts", [0, 1, 3])
def test_empty_clusters_are_filled_within_k_leaves(cuts):
    task, grown, node = task_of(0), GrowingTree(), 0
    for threshold in np.quantile(task.X[:, 1], [0.25, 0.5, 0.75])[:cuts]:
        _, node = grown.split(node, 1, threshold)
    tree = grown.freeze()
    filled = fill_empty_clusters(task, tree, tree.apply(task.X))
    assert filled.n_leaves == len(set(filled.predict(task.X))) == task.k
