"""The methods' costs on the hard instances."""

from statistics import fmean

import pytest

from explainer.builders.fitting import fit_tree
from explainer.builders.options import TreeOptions
from explainer.teaching.instances.trials import (
    RAW_DRAW,
    GreedyTrapSpec,
    LowerBoundSpec,
    Trial,
    measure,
    run_trial,
)
from explainer.tree import GrowingTree


def mean_ratio(spec, method, draws=1):
    return fmean(run_trial(Trial(spec, method, draw)).ratio for draw in range(draws))


@pytest.mark.parametrize(("delta", "ratio"), [(0.002, 131), (0.005, 46), (0.01, 19)])
def test_a_raw_draws_cost_grows_as_one_over_delta_on_the_grid(delta, ratio):
    assert mean_ratio(LowerBoundSpec(1_024, delta), RAW_DRAW, 2) == pytest.approx(ratio, rel=0.1)


@pytest.mark.slow
def test_imm_finds_harmless_cuts_among_thousands_of_features():
    spec = LowerBoundSpec(256, 0.002, "paper")
    assert mean_ratio(spec, "imm") == pytest.approx(1)
    assert mean_ratio(spec, RAW_DRAW, 2) > 100


@pytest.mark.parametrize("method", [RAW_DRAW, "imm", "exkmc", "exshallow"])
@pytest.mark.slow
def test_trees_on_a_crowded_grid_damage_2_delta_k_centers(method):
    outcome = run_trial(Trial(LowerBoundSpec(1_024, 0.005), method))
    assert outcome.separates_centers
    assert outcome.damaged >= 2 * 0.005 * 1_024


@pytest.mark.parametrize(("k", "ratio"), [(41, 6.8), (81, 22), (161, 79)])
def test_exkmc_falls_into_the_trap(k, ratio):
    assert mean_ratio(GreedyTrapSpec(k), "exkmc") == pytest.approx(ratio, rel=0.1)


@pytest.mark.slow
def test_raw_draws_are_cheaper_than_exkmc_only_on_a_large_trap():
    small, large = GreedyTrapSpec(81), GreedyTrapSpec(321)
    assert mean_ratio(small, RAW_DRAW, 20) > 1.5 * mean_ratio(small, "exkmc")
    assert mean_ratio(large, RAW_DRAW, 10) < mean_ratio(large, "exkmc")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_the_search_escapes_the_trap(seed):
    outcome = run_trial(Trial(GreedyTrapSpec(81, seed=seed), "search"))
    assert outcome.leaves <= 97
    assert outcome.price < 1.2
    assert outcome.ratio < 1.2


def test_a_trials_price_is_the_apps_price():
    spec = GreedyTrapSpec(21)
    trap, outcome = spec.build(), run_trial(Trial(spec, "exkmc"))
    fit = fit_tree(trap.X, trap.weights, trap.reference, 25, TreeOptions(method="exkmc"))
    assert outcome.price == pytest.approx(fit.price, rel=1e-3)
    assert outcome.price < outcome.ratio


def test_a_tree_without_cuts_damages_nothing_and_separates_nothing():
    outcome = measure(LowerBoundSpec(16, 0.01).build(), GrowingTree().freeze())
    assert (outcome.leaves, outcome.damaged, outcome.separates_centers) == (1, 0, False)
    assert outcome.ratio > outcome.price > 1_000
