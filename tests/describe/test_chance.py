import numpy as np
import pandas as pd
import pytest
from scipy import stats

from explainer import explain
from explainer.describe.chance import Moments, adjusted_p_values
from explainer.describe.summary import cards
from explainer.export.templates import html_part

GROUPS = np.repeat([0, 1, 2], [200, 80, 20])


def p_values(columns, are_shares):
    moments = [Moments.of(column, GROUPS, np.ones(len(GROUPS)), 3) for column in columns]
    return adjusted_p_values(moments, np.array(are_shares))


def test_each_segment_is_tested_against_the_other_rows_and_all_are_corrected_together():
    amounts = np.random.default_rng(0).normal(0.3 * GROUPS, 1 + GROUPS)
    rare = np.isin(np.arange(300), [0, 250, 290, 291, 292]).astype(float)
    expected = []
    for own in (group == GROUPS for group in range(3)):
        sides = amounts[own], amounts[~own]
        expected.append(max(stats.ttest_ind(*sides, equal_var=v).pvalue for v in (True, False)))
    for own in (group == GROUPS for group in range(3)):
        table = [[(rare[rows] == value).sum() for value in (1, 0)] for rows in (own, ~own)]
        expected.append(
            2 * min(stats.fisher_exact(table, way).pvalue for way in ("less", "greater"))
        )
    expected = stats.false_discovery_control(np.minimum(expected, 1))
    assert p_values([amounts, rare], [False, True]).ravel() == pytest.approx(expected)


def test_awkward_noise_is_seldom_taken_for_a_difference():
    rng, alarms = np.random.default_rng(1), 0
    for _ in range(100):
        skewed = rng.lognormal(0, 2, (10, 300))
        rare = (rng.random((20, 300)) < 0.03).astype(float)
        columns = [*skewed, *(skewed * rare[:10]), *rare[10:]]
        alarms += (p_values(columns, [False] * 20 + [True] * 10) <= 0.05).any()
    assert alarms <= 5


def test_only_columns_that_shaped_nothing_are_tested_and_chance_is_greyed():
    rng = np.random.default_rng(2)
    frame = pd.DataFrame({"x": GROUPS * 9 + rng.random(300), "w": rng.uniform(1, 2, 300)})
    frame = frame.assign(noise=rng.normal(size=300), tied=frame["x"] ** 2, flat=7.0)
    model = explain(frame, 3, method="cart", columns=["x"], weights="w")
    profiles = {profile.column: profile for profile in model.profiles}
    assert profiles["x"].p_values is profiles["w"].p_values is None
    assert profiles["noise"].by_chance[1:].all()
    assert profiles["flat"].by_chance[1:].all()
    assert not profiles["tied"].by_chance.any()
    assert html_part("profile_table", cards(model), model.profiles).count('"chance"') == 6
    assert "noise" not in {t.profile.column for card in cards(model) for t in card.traits}
