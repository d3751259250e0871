"""The same data give the same segments, in any order of rows or columns."""

import numpy as np
import pandas as pd
import pytest

from explainer import ExplainableKMeans, explain
from explainer.utils.canonical_order import column_order, row_order


def without_clusters(seed, n=400):
    """Many segmentations are about equally good, so the least change of seed would show."""
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "a": rng.integers(10, 15, n) * 1.5,
            "b": rng.permutation(n) % 50 * 1.5,
            "c": rng.permutation(n) % 50 * 1.5,  # the same values as b
            "d": np.where(rng.random(n) < 0.1, np.nan, rng.random(n)),
            "kind": rng.choice(["x", "y", "z"], n),
            "weight": rng.integers(1, 4, n) / 3,
        }
    )


@pytest.mark.parametrize("seed", range(5))
def test_both_orders_depend_only_on_the_content(seed):
    frame = without_clusters(seed)[["a", "b", "c"]]

    def canonical(frame):
        X = frame.to_numpy()[row_order(frame.to_numpy(), list(frame))]
        return X[:, column_order(X)]

    assert (
        canonical(frame) == canonical(frame.sample(frac=1, random_state=1)[["c", "a", "b"]])
    ).all()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"plain": True},
        {"weights": "weight"},
        {"method": "divide_and_share"},
        {"labels": "kind"},
    ],
    ids=str,
)
@pytest.mark.slow
def test_explain_ignores_the_order_of_rows_and_columns(settings):
    frame = without_clusters(0)
    shuffled = frame.sample(frac=1, random_state=1)[frame.columns[::-1]]
    first, second = (
        explain(each, 6, effort="quick", columns=list(each), **settings)
        for each in (frame, shuffled)
    )
    assert (first.predict(frame) == second.predict(frame)).all()
    assert first.price == pytest.approx(second.price)


@pytest.mark.parametrize("n", [400, 12_000])
@pytest.mark.slow
def test_so_does_the_estimator(n):
    X = without_clusters(1, n)[["a", "b", "weight"]].to_numpy() * [7, 1, 60]
    rows = np.random.default_rng(0).permutation(n)
    model = ExplainableKMeans(7, effort="quick", random_state=0)
    assert (model.fit_predict(X)[rows] == model.fit_predict(X[rows, ::-1])).all()
