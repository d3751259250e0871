import doctest
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.datasets import load_iris
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from explainer import ExplainableKMeans, InputError, estimator
from explainer.builders.methods import METHODS

IRIS = load_iris(as_frame=True).data
ROWS = np.random.default_rng(0).normal(size=(80, 3))


def quick(k=3, **options):
    return ExplainableKMeans(k, effort="quick", random_state=0, **options)


def assert_rules_are_what_runs(model, X):
    named = pd.DataFrame(X, dtype=float).rename(columns=lambda c: f"x{c}" if c in range(9) else c)
    met = np.zeros(len(X), dtype=int)
    for (leaf, cluster), rule in model.rules_.groupby(["leaf", "cluster"]):
        assert not rule.duplicated(["feature", "op"]).any()
        tests = [(named[c.feature] <= c.value) == (c.op == "<=") for c in rule.itertuples()]
        inside = np.all(tests, axis=0)
        assert (model.apply(X)[inside] == leaf).all()
        assert (model.predict(X)[inside] == cluster).all()
        met += inside
    assert (met == 1).all()


@parametrize_with_checks([ExplainableKMeans(effort="quick")])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_the_docstrings_example():
    assert doctest.testmod(estimator) == (0, 5)


@pytest.mark.parametrize("method", METHODS)
def test_rules_are_round_and_hold_for_new_rows_too(method):
    model = quick(method=method).fit(IRIS)
    assert model.n_leaves_ == model.rules_.leaf.nunique() <= 4
    assert (model.rules_.value == model.rules_.value.round(2)).all()
    assert_rules_are_what_runs(model, pd.concat([IRIS, IRIS.round(), IRIS + 0.04]))
    assert model.score(IRIS) == pytest.approx(-model.cost_)
    assert 1 <= model.cost_ / model.reference_cost_ + 1e-9 < 1.5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("X", "k", "clusters"),
    [
        (ROWS, 1, 1),
        (ROWS[:, :1], 4, 4),
        (ROWS.astype(np.float32), 3, 3),
        (ROWS.round(), 5, 5),
        (np.repeat(ROWS[:2], 9, axis=0), 4, 2),
        (np.ones((5, 2)), 2, 1),
        (ROWS * 1e150, 3, 3),
        (ROWS * 1e-150, 3, 3),
        (ROWS * 1e300, 3, 3),
        (ROWS * 1e-300, 3, 3),
        (ROWS + 1e15, 3, 3),
        (ROWS * [1e150, 1, 1e-150], 3, 3),
    ],
)
@pytest.mark.slow
def test_edge_cases(X, k, clusters):
    model = quick(k).fit(X)
    assert len(set(model.labels_)) == clusters
    assert (model.labels_ == model.predict(X)).all()
    assert np.isfinite(model.cluster_centers_).all()
    assert np.isfinite(model.transform(X)).all()
    assert_rules_are_what_runs(model, X)


def test_duplicate_centers_still_give_k_clusters():
    model = quick(centers=np.zeros((3, 3))).fit(ROWS)
    assert set(model.labels_) == {0, 1, 2}
    assert model.reference_cost_ == pytest.approx((ROWS**2).sum())


def test_centers_are_matched_by_name():
    centers = IRIS.iloc[[0, 60, 120]]
    expected = quick(method="imm", centers=centers.to_numpy()).fit(IRIS).reference_cost_
    numbered = IRIS.set_axis([3, 1, 2, 0], axis=1)
    for X, given in [
        (IRIS, centers.iloc[:, ::-1]),
        (IRIS, pd.DataFrame(centers.to_numpy())),
        (numbered, numbered.iloc[[0, 60, 120]].sort_index(axis=1)),
    ]:
        assert quick(method="imm", centers=given).fit(X).reference_cost_ == expected
    with pytest.raises(InputError, match=r"centers lacks 'sepal length \(cm\)', which X has"):
        quick(centers=centers.rename(columns={IRIS.columns[0]: "length"})).fit(IRIS)
    with pytest.warns(UserWarning, match="matched by position"):
        quick(method="imm", centers=centers).fit(IRIS.to_numpy())


def test_it_stands_in_for_kmeans():
    X = pd.DataFrame(ROWS + 20 * (np.arange(80) % 3)[:, None], columns=list("abc"))
    weights = 1 + np.arange(80) % 4
    ours = quick().set_output(transform="pandas")
    distances = ours.fit_transform(X, sample_weight=weights)
    theirs = KMeans(3, init=ours.cluster_centers_).fit(X, sample_weight=weights)
    assert distances.to_numpy() == pytest.approx(theirs.transform(X))
    assert ours.inertia_ == pytest.approx(theirs.inertia_)
    assert list(distances) == [f"explainablekmeans{i}" for i in range(3)]
    assert not hasattr(quick(), "inertia_")


@pytest.mark.parametrize("fitted_as", [np.float32, np.float64])
@pytest.mark.parametrize(
    "pair", [(0.6, 0.7), (1.8, 1.9), (0, 0.1), (-0.1, 0), (3, 4), (1 + 5e-8, 1 + 7e-8)]
)
def test_float32_changes_no_label(pair, fitted_as):
    X = np.array(pair, dtype=float)[:, None]
    model = quick(2, method="imm").fit(X.astype(fitted_as))
    low, high = X.astype(fitted_as).ravel().tolist()
    assert low < model.rules_.value[0] < high
    assert model.predict(X.astype(np.float32)).tolist() == model.labels_.tolist()
    assert model.predict(X.astype(fitted_as)).tolist() == model.labels_.tolist()


def test_weights_count_as_copies_in_any_order():
    copies = np.arange(80) % 4
    weighted = quick().fit(ROWS, sample_weight=copies)
    assert weighted.rules_.equals(quick().fit(np.repeat(ROWS, copies, axis=0)[::-1]).rules_)


def test_max_leaves_overrides_delta():
    assert quick(delta=5, max_leaves=3).fit(ROWS).n_leaves_ == 3


def test_pipeline_clone_pickle_and_grid_search():
    pipeline = make_pipeline(StandardScaler(), quick()).set_output(transform="pandas").fit(IRIS)
    assert set(pipeline[-1].rules_.feature) <= set(IRIS.columns)
    labels = pipeline.predict(IRIS)
    assert (pickle.loads(pickle.dumps(pipeline)).predict(IRIS) == labels).all()
    assert (clone(pipeline).fit_predict(IRIS) == labels).all()
    search = GridSearchCV(quick(), {"n_clusters": [1, 4]}, cv=2).fit(ROWS)
    assert search.best_params_ == {"n_clusters": 4}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"n_clusters": 0}, "n_clusters must be a whole number, 1 or more"),
        ({"n_clusters": 2.5}, "n_clusters must be a whole number"),
        ({"n_clusters": 81}, "n_samples=80"),
        ({"delta": -1}, "delta must be"),
        ({"max_leaves": 7}, "max_leaves must be a whole number, 8 or more"),
        ({"method": "greedy"}, "method must be one of 'search'"),
        ({"effort": 3}, "effort must be one of"),
        ({"centers": np.zeros((8, 2))}, r"centers must have the shape .* \(8, 3\)"),
        ({"centers": np.full((8, 3), np.nan)}, "centers contains NaN"),
    ],
)
def test_bad_parameters_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        ExplainableKMeans(**options).fit(ROWS)


@pytest.mark.parametrize("weights", [np.ones(79), -np.ones(80), np.zeros(80), np.full(80, np.nan)])
def test_bad_weights_are_refused(weights):
    with pytest.raises(ValueError, match="sample_weight"):
        quick().fit(ROWS, sample_weight=weights)


@pytest.mark.parametrize("method", METHODS)
def test_a_budget_far_past_the_rows_sets_no_memory_aside(method):
    X = np.random.default_rng(0).normal(size=(30, 2))
    model = ExplainableKMeans(3, delta=1e9, method=method, effort="quick", random_state=0).fit(X)
    assert model.n_leaves_ <= len(X)
