import math

import numpy as np
import pytest

from explainer.builders.fitting import grow_tree
from explainer.builders.options import TreeOptions
from explainer.clustering.costs import cost_to_centers
from explainer.errors import InputError
from explainer.teaching.instances.bait import bait_cuts
from explainer.teaching.instances.greedy_trap import greedy_trap_instance


@pytest.mark.parametrize("k", [11, 41, 81])
def test_the_planted_cost_is_h_plus_4pk(k):
    trap, h, p = greedy_trap_instance(k), k // 2, math.ceil(3 * math.log2(k))
    assert (trap.k, trap.d) == (k, h + p)
    assert trap.planted_cost == trap.reference.cost == h + 4 * p * k


def test_there_are_k_distinct_centers():
    trap = greedy_trap_instance(21)
    assert len(np.unique(trap.centers, axis=0)) == 21
    assert len(np.unique(trap.centers[:, 1:], axis=0)) == 20  # one bait fewer merges two twins


def test_each_stray_is_one_unit_from_the_hub():
    trap = greedy_trap_instance(21)
    strays = slice(trap.k, trap.k + trap.baits)
    assert np.array_equal(trap.X[strays] - trap.centers[0], np.eye(trap.baits, trap.d))
    assert np.array_equal(trap.reference.labels, trap.owner)


def test_merging_twins_costs_more_than_any_stray():
    trap = greedy_trap_instance(41)
    assert trap.weights[0] / 2 > trap.positions * trap.baits**2


@pytest.mark.parametrize("k", [9, 40, 323, 41.0])
def test_a_k_without_a_trap_is_refused(k):
    with pytest.raises(InputError, match="odd number from 11 to 321"):
        greedy_trap_instance(k)


@pytest.mark.parametrize("seed", range(3))
def test_imm_cuts_every_bait_feature(seed):
    trap = greedy_trap_instance(21, seed)
    tree, baits = (
        grow_tree(trap.X, trap.weights, trap.reference, trap.k, TreeOptions(method="imm")),
        bait_cuts(trap),
    )
    to_hub = tree.path(tree.apply(trap.centers[:1])[0])[: trap.baits]
    assert sorted(tree.feature[node] for node, _ in to_hub) == [bait.feature for bait in baits]
    assert all(bait.mistakes == 1 < bait.position_mistakes for bait in baits)

    labels, strays = trap.owner.copy(), slice(trap.k, trap.k + trap.baits)
    labels[strays] = tree.predict(trap.X[strays])
    cost = cost_to_centers(trap.X, labels, trap.centers, trap.weights)
    assert baits[-1].cost_ratio == pytest.approx(cost / trap.planted_cost)


def test_position_mistakes_match_trying_every_cut():
    trap = greedy_trap_instance(11)
    baits = bait_cuts(trap)
    assert len(baits) == 5
    for bait in baits:
        held = np.setdiff1d(np.arange(trap.k), 1 + np.arange(bait.feature))
        here, mistakes = np.isin(trap.owner, held), []
        for column in trap.X.T[trap.baits :]:
            for threshold in np.arange(column[held].min(), column[held].max()):
                left = column <= threshold
                mistakes.append(trap.weights[here & (left != left[trap.owner])].sum())
        assert bait.position_mistakes == min(mistakes)
