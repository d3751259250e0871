from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import silhouette_score

from explainer import read_table
from explainer.comparing.methods import curve_budgets, price_curve, score_method
from explainer.comparing.over_k import KMeansSweep, suggested
from explainer.comparing.rows import differing_rows, held_out
from explainer.comparing.spread import raw_draws
from explainer.errors import InputError
from explainer.samples import SAMPLES
from explainer.settings import Settings
from explainer.study import Study
from explainer.tables.reading import as_table


@pytest.fixture(scope="module")
def study():
    return Study(read_table(SAMPLES["Customers"].path))


@pytest.fixture(scope="module")
def analysis(study):
    return study.analysis(Settings(5))


def test_the_table_repeats_the_headline_for_the_tree_in_use(analysis):
    score, explanation = score_method(analysis, analysis), analysis.explanation
    assert (score.price, score.agreement) == (explanation.price, explanation.agreement)
    signs = [
        str(rule).count("≤") + str(rule).count("<") + str(rule).count(">")
        for rule in explanation.rules
    ]
    rows = [explanation.node_rows[rule.node] for rule in explanation.rules]
    assert score.conditions == pytest.approx(np.average(signs, weights=rows))


def test_the_searchs_curve_never_rises_and_passes_the_tree_in_use(analysis):
    curve = {point.budget: point.price for point in price_curve(analysis, analysis)}
    assert list(curve) == list(range(5, 11))
    assert list(curve.values()) == sorted(curve.values(), reverse=True)
    assert curve[7] <= analysis.fit.price


def test_a_long_curve_is_thinned_but_keeps_the_current_budget():
    budgets = curve_budgets(100, 133)
    assert (budgets[0], budgets[-1], len(budgets)) == (100, 200, 12)
    assert 133 in budgets


def test_raw_draws_cost_more_than_the_search_and_fit_the_budget_on_average(analysis):
    draws = pd.DataFrame(raw_draws(analysis))
    leaves = draws.groupby("epsilon").leaves.mean()
    assert 5 <= leaves["paper"] < leaves["wide"] <= 7.5
    assert draws.price.median() > analysis.fit.price


def test_differing_rows_are_those_that_agreement_leaves_out(study, analysis):
    total, rows, placed = differing_rows(analysis, 10)
    assert total == round((1 - analysis.fit.agreement) * 2_000) > 10
    assert list(placed.tree) == list(analysis.explanation.predict(study.table)[rows])
    assert (placed.tree != placed.reference).all()


def test_held_out_rows_expose_rules_that_only_memorise():
    rng = np.random.default_rng(0)
    noise = pd.DataFrame(rng.normal(size=(120, 60))).assign(
        coin=rng.choice(list("abcdefghij"), 120)
    )
    settings = Settings(delta=1.0)
    settings = replace(settings, choices=replace(settings.choices, labels="coin"))
    test = held_out(Study(as_table(noise)).analysis(settings))
    assert (test.fitted_rows, test.held_rows) == (90, 30)
    assert test.fitted_agreement > test.held_agreement + 0.2


def test_real_segments_hold_on_unseen_rows(analysis):
    test = held_out(analysis)
    assert test.held_price == pytest.approx(test.fitted_price, abs=0.1)


def test_too_few_rows_to_hold_out():
    tiny = Study(as_table(pd.DataFrame({"x": [0.5, 1.5, 7.5, 9.5]}))).analysis(Settings(2))
    with pytest.raises(InputError, match="too few rows"):
        held_out(tiny)


def test_the_suggested_k_is_the_planted_one():
    study = Study(read_table(SAMPLES["Shoppers"].path))
    analysis = study.analysis(Settings(5))
    sweep = KMeansSweep(analysis.matrix, 0)
    best = suggested(list(sweep.scores(10)))
    assert best.k == 5
    wanted = silhouette_score(analysis.matrix.X, analysis.fit.reference.labels)
    assert best.silhouette == pytest.approx(wanted)
    assert sweep.gain(4, 0.25) == sweep.cost(4) / sweep.cost(5) > 1.5
