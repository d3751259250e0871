"""Limits on rules and segments: met, refused, or given up with a note."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from explainer import ExplainableKMeans, explain, load
from explainer.builders.fitting import fit_tree
from explainer.builders.limits import Limits, rule_lengths, shortfall
from explainer.builders.options import TreeOptions
from explainer.builders.search.halving import CONDITION_PENALTY
from explainer.cli import main
from explainer.clustering.costs import cost_to_means
from explainer.clustering.reference import centers_reference, kmeans_reference, labels_reference
from explainer.errors import InputError
from explainer.samples import SAMPLES
from tests.builders.cases import clustered


def quick(frame, k, **settings):
    return explain(frame, k, effort="quick", **settings)


@pytest.fixture(scope="module")
def peelable():
    """Each column has a small group of far rows, so the cheapest tree is one long chain."""
    X = np.random.default_rng(0).normal(size=(1_000, 7))
    for column in range(7):
        X[column * 10 : column * 10 + 10, column] += 30
    return pd.DataFrame(X, columns=list("abcdefg"))


@pytest.mark.parametrize(
    ("k", "n_rows", "expected"),
    [
        (2, 1_000, (4, 0.02, 0.01)),
        (8, 100, (4, 0.02, 0.05)),
        (9, 1_000, (5, 0.02, 0.01)),
        (50, 10_000, (7, 0.005, 0.005)),
    ],
)
def test_the_default_limits(k, n_rows, expected):
    assert Limits.default(k, n_rows) == Limits(*expected)


@pytest.mark.slow
def test_the_defaults_bind_only_the_search_for_kmeans_and_plain_lifts_them(peelable):
    result = quick(peelable, 8, scale="standard")
    assert rule_lengths(result.tree).max() <= 4
    assert result.shares.min() >= 0.02
    assert not [note for note in result.notes if "No way" in note]
    plain = quick(peelable, 8, plain=True)
    own = peelable.assign(group=plain.predict(peelable))
    for free in (
        plain,
        quick(peelable, 8, scale="standard", max_conditions=None, min_segment=0),
        quick(peelable, 8, scale="standard", method="imm"),
        quick(own, 8, labels="group"),
        quick(peelable, 8, scale="standard", centers=own.groupby("group").mean()),
    ):
        assert rule_lengths(free.tree).max() >= 7
        assert free.shares.min() == 0.01
    assert (plain.settings.choices.scale, plain.settings.choices.missing) == ("standard", "median")
    assert rule_lengths(quick(peelable, 8, plain=True, max_conditions=3).tree).max() == 3


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_the_search_meets_limits_that_can_be_met(seed):
    k = 3 + seed % 6
    X, weights, reference = clustered(seed, n=300, d=4, k=k)
    X = X**3  # long tails, which the cheapest tree would cut off
    reference = kmeans_reference(X, k, weights, seed)
    if seed % 4 == 3:
        reference = labels_reference(X, reference.labels, weights)
    limits = Limits(2 + (k > 4), 0.6 / k, 0.04)
    options = TreeOptions(effort="quick", seed=seed, limits=limits)
    fit = fit_tree(X, weights, reference, 2 * k, options)
    shares = fit.tree.totals(fit.leaves, weights)[fit.tree.leaves] / weights.sum()
    assert rule_lengths(fit.tree).max() <= limits.max_conditions
    assert shortfall(limits, fit.tree, shares) == 0
    assert len(set(fit.labels)) == k or reference.origin == "labels"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_search_reaches_the_exhaustive_optimum_within_the_limits(seed):
    X = np.random.default_rng(seed).normal(size=(12, 3)) ** 3

    @cache
    def halves(rows):
        cuts = {frozenset(r for r in rows if X[r, j] <= X[p, j]) for j in range(3) for p in rows}
        return [(left, rows - left) for left in cuts if min(len(left), len(rows - left)) >= 3]

    def cost(rows):
        return cost_to_means(X[list(rows)], np.zeros(len(rows), dtype=int))

    least = min(
        cost(one) + cost(a) + cost(b)
        for pair in halves(frozenset(range(12)))
        for one, other in (pair, pair[::-1])
        for a, b in halves(other)
    )
    options = TreeOptions(seed=seed, limits=Limits(2, 0.25))
    fit = fit_tree(X, None, centers_reference(X, X[:3], None), 3, options)
    assert least * (1 - 1e-9) <= fit.cost <= least * (1 + CONDITION_PENALTY)


@pytest.mark.slow
def test_a_limit_holds_on_all_rows_though_the_search_sees_a_sample():
    X = np.random.default_rng(0).lognormal(0, 1.2, size=(150_000, 2))
    model = ExplainableKMeans(4, effort="quick", min_segment=0.1, random_state=0).fit(X)
    assert 0.1 <= np.bincount(model.labels_).min() / len(X) < 0.11


def test_no_extra_rule_is_for_a_handful_of_rows():
    rng = np.random.default_rng(0)
    groups = [rng.normal(center, 0.2, (50, 2)) for center in (0, 9)]
    strays = [[-1, 14], [-1, 15], [14, -1], [15, -1]]  # no one cut places these
    frame = pd.DataFrame(np.vstack([*groups, strays]), columns=["a", "b"])
    plain, default = (quick(frame, 2, delta=1, scale="standard", plain=p) for p in (True, False))
    assert plain.node_rows.min() == 2
    assert default.node_rows.min() >= 5


def test_an_extra_rule_must_save_enough_to_notice():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2_000, 12))
    X[:1_000, :2] += [3.5, 2]  # a slanted border, which a staircase follows a little better
    plain, default = (quick(pd.DataFrame(X), 2, delta=0.5, plain=p) for p in (True, False))
    assert (plain.tree.n_leaves, default.tree.n_leaves) == (3, 2)
    assert default.price < 1.01 * plain.price


def test_the_categories_of_a_column_are_one_condition():
    frame = pd.DataFrame({"city": np.repeat(list("abcdefgh"), 20)})
    result = quick(frame, 8, columns=["city"], max_conditions=2)
    assert list(result.shares) == [1 / 8] * 8


def test_a_default_that_cannot_be_met_gives_way_with_a_note():
    frame = pd.DataFrame({"a": [2.5] * 198 + [7.5, 9.5]})
    result = quick(frame, 2, columns=["a"])
    assert list(result.shares) == [0.99, 0.01]
    assert "every segment 2.0 % of the rows, so the smallest has 1.0 %" in result.notes[-1]

    one_each = pd.DataFrame(np.tile(np.eye(7), (20, 1)) * 2.5, columns=list("abcdefg"))
    result = quick(one_each, 7, columns=list(one_each))
    assert result.k == 7
    assert "4 conditions, so the longest has 6" in result.notes[-1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"min_segment": 0.3}, "7 segments cannot each hold 30 %"),
        ({"max_conditions": 1}, "one condition make at most 2 segments"),
        ({"max_conditions": 3}, "no 7 segments with at most 3 conditions per rule"),
        ({"max_conditions": 3, "method": "imm"}, "IMM has a rule of 6 conditions"),
        ({"max_conditions": 0}, "max_conditions must be a whole number, 1 or more, or 'auto'"),
        ({"min_segment": 5}, "min_segment must be a number from 0 to 1"),
        ({"min_segment": "2%"}, "min_segment must be a number from 0 to 1"),
    ],
)
def test_a_users_limit_that_is_not_met_is_refused(settings, message):
    one_each = pd.DataFrame(np.tile(np.eye(7), (20, 1)) * 2.5, columns=list("abcdefg"))
    with pytest.raises(InputError, match=message):
        quick(one_each, 7, columns=list(one_each), **settings)


def test_the_estimator_has_no_limits_unless_given(peelable):
    def extremes(**limits):
        model = ExplainableKMeans(6, effort="quick", random_state=0, **limits).fit(peelable)
        return model.rules_.groupby("leaf").size().max(), np.bincount(model.labels_).min()

    longest, smallest = extremes()
    assert (longest >= 5, smallest) == (True, 10)
    longest, smallest = extremes(max_conditions=3, min_segment=0.05)
    assert (longest, smallest >= 50) == (3, True)
    with pytest.raises(ValueError, match="max_conditions must be"):
        ExplainableKMeans(2, max_conditions="auto").fit(peelable)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ([], ("auto", "auto", False)),
        (["--max-conditions", "none", "--min-segment", "5%"], (None, 0.05, False)),
        (["--max-conditions=2", "--min-segment=0", "--plain"], (2, 0, True)),
    ],
)
def test_the_flags_reach_the_saved_model(flags, expected, tmp_path):
    command = ["fit", str(SAMPLES["Shoppers"].path), "-k3", "--effort=quick"]
    assert main([*command, *flags, "--save", str(tmp_path / "m.json")]) == 0
    settings = load(tmp_path / "m.json").settings
    assert (settings.max_conditions, settings.min_segment, settings.plain) == expected
