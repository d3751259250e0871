import numpy as np
import pandas as pd
import pytest

from explainer import explain
from explainer.builders.rounding import roundest
from explainer.builders.search.refinement import ROUNDING_COST
from explainer.clustering.costs import cost_to_means


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (51_730, 52_410, 52_000),
        (34, 35, 34),
        (-3, 8, 0),
        (12, 18, 15),
        (-0.26, -0.24, -0.25),
        (1.2e150, 3.4e150, 2e150),
        (0.9e-150, 1.3e-150, 1e-150),
        (0.1 + 0.2, np.nextafter(0.1 + 0.2, 1), 0.1 + 0.2),
    ],
)
def test_roundest(low, high, expected):
    assert roundest(low, high) == expected


def test_a_threshold_is_rounded_and_the_price_is_that_of_the_rounded_tree():
    income = np.random.default_rng(0).uniform(10_000, 165_200, 5_000)
    frame = pd.DataFrame({"income": income})
    plain, rounded = (explain(frame, 2, effort="quick", plain=plain) for plain in (True, False))
    assert plain.tree.threshold[0] % 1_000
    assert rounded.tree.threshold[0] % 1_000 == 0
    assert abs(rounded.tree.threshold[0] - plain.tree.threshold[0]) < 3_000
    costs = [cost_to_means(income[:, None], each.predict(frame)) for each in (plain, rounded)]
    assert rounded.price == pytest.approx(plain.price * costs[1] / costs[0])
    assert 1 < costs[1] / costs[0] < 1 + ROUNDING_COST


def test_a_threshold_is_not_rounded_where_that_would_cost():
    rng = np.random.default_rng(0)
    income = 87_600 + 20_000 * rng.normal(size=1_000) ** 3  # crowded at the border
    # Together these follow the income's border, but each alone misplaces a tenth of the rows.
    echoes = (income[:, None] > 87_600) ^ (rng.random((1_000, 20)) < 0.1)
    frame = pd.DataFrame(echoes * 2.5).add_prefix("echo").assign(income=income)
    result = explain(frame, 2, 0, effort="quick", columns=list(frame))
    assert result.tree.threshold[0] == 87_600
