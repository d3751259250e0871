import math

import numpy as np
import pytest

from explainer.errors import InputError
from explainer.teaching.instances import damage
from explainer.teaching.instances.lower_bound import grid_steps, largest_delta, lower_bound_instance
from explainer.teaching.instances.trials import LowerBoundSpec, TrialOutcome


@pytest.mark.parametrize(("dimension", "d"), [("small", 15), ("paper", 1_500)])
def test_it_is_the_papers_instance_with_weights_for_repeated_points(dimension, d):
    k = 64
    grid = lower_bound_instance(k, 0.005, dimension)
    assert grid.X.shape == (3 * k, d)
    assert grid.weights.sum() == k**3 * math.ceil(math.log(k) ** 3) + 2 * k
    assert grid.epsilon == 50 * 0.005 / 5
    np.testing.assert_allclose(grid.X[k : 2 * k] - grid.centers, grid.epsilon)
    np.testing.assert_allclose(grid.centers - grid.X[2 * k :], grid.epsilon)
    assert set(np.unique(grid.centers)) == {step / 20 for step in range(21)}


@pytest.mark.parametrize(("k", "delta"), [(16, 0.03), (256, 0.007), (1_024, 0.002)])
def test_the_planted_cost_is_2kd_epsilon_squared(k, delta):
    grid = lower_bound_instance(k, delta)
    assert grid.planted_cost == pytest.approx(2 * k * grid.d * grid.epsilon**2)


@pytest.mark.parametrize(
    ("k", "delta", "steps"), [(256, 0.002, 60), (256, 0.007, 17), (256, 0.06, 2), (1_024, 0.01, 14)]
)
def test_the_step_is_rounded_to_one_over_a_whole_number(k, delta, steps):
    assert grid_steps(k, delta) == steps


def test_the_seed_fixes_the_instance():
    first, again, other = (lower_bound_instance(16, 0.01, seed=seed).X for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_centers_are_distinct_on_the_coarsest_grid():
    for seed in range(300):
        assert (
            len(np.unique(lower_bound_instance(20, largest_delta(20), seed=seed).centers, axis=0))
            == 20
        )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((256, 0.1), "to 0.06"),
        ((256, 0), "there is a grid"),
        ((256, math.nan), "there is a grid"),
        ((2, 0.01), "k must be"),
        ((2_000, 0.01), "k must be"),
        ((64.5, 0.01), "k must be"),
        ((64, 0.01, "huge"), "dimension must be"),
    ],
)
def test_arguments_that_give_no_grid_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        lower_bound_instance(*arguments)


@pytest.mark.parametrize("delta", [0.001, 0.03])
def test_first_cut_damage_matches_trying_every_cut(delta):
    grid, expected = lower_bound_instance(16, delta), []
    for feature, column in enumerate(grid.X.T):
        for gap in range(-1, grid.steps + 1):
            left = column <= (gap + 0.5) * grid.epsilon
            damaged = np.unique(grid.owner[left != left[grid.owner]])
            assert np.array_equal(
                np.flatnonzero(damage.damaged_by_cut(grid, feature, gap)), damaged
            )
            if left.any() and not left.all():
                expected.append(len(damaged))
    assert damage.first_cut_damage(grid).tolist() == expected


def test_centers_are_far_apart_in_the_papers_dimension():
    for seed in range(5):
        distance = damage.instance_checks(lower_bound_instance(64, 0.005, "paper", seed))[1]
        assert distance.holds
        assert distance.measured > distance.required == math.sqrt(1_500) / 5


def test_a_lemma_that_fails_on_a_small_instance_is_reported():
    cost, _, first_cut = damage.instance_checks(lower_bound_instance(16, 0.001))
    assert cost.holds
    assert (first_cut.measured, first_cut.holds) == (0, False)


def test_the_damage_lemma_applies_only_to_trees_that_separate_all_centers():
    spec = LowerBoundSpec(256, 0.01)
    merging, below, above = (
        TrialOutcome(1, 1, 256, damaged, separates)
        for damaged, separates in [(0, False), (5, True), (6, True)]
    )
    assert damage.tree_checks(spec, [merging]) == []
    assert damage.tree_checks(spec, [merging, above])[0].holds
    assert not damage.tree_checks(spec, [below, above])[0].holds


def test_the_theorems_range_is_empty_below_six_trillion():
    start = damage.theorem_starts_at()
    assert 6e12 < start < 7e12
    lowest_delta = lambda k: math.log(k) ** 3 / math.sqrt(k)  # noqa: E731
    assert min(map(lowest_delta, np.geomspace(500, 0.999 * start))) > 0.01
    assert lowest_delta(1.001 * start) < 0.01
