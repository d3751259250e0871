import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris, make_blobs
from sklearn.metrics import silhouette_score

from explainer import explain
from explainer.describe.trust import fitted_trust


def trust_of(X, k, **options):
    return fitted_trust(explain(pd.DataFrame(X), k, method="exgreedy", **options))


@pytest.mark.parametrize("shape", ["normal", "uniform", "lognormal", "exponential"])
@pytest.mark.parametrize("columns", [1, 2, 6])
@pytest.mark.slow
def test_one_blob_has_no_real_clusters(shape, columns):
    trust = trust_of(getattr(np.random.default_rng(0), shape)(size=(500, columns)), 4)
    assert "no real clusters" in trust.verdict


@pytest.mark.parametrize("columns", [2, 60])
@pytest.mark.slow
def test_planted_groups_are_real_and_stable(columns):
    X, _ = make_blobs(400, columns, centers=3, cluster_std=0.5, random_state=1)
    trust = trust_of(X, 3)
    assert "real groups" in trust.verdict
    assert trust.readings(1)[1] == "very stable (100 %)"


def test_the_silhouette_is_scikit_learns():
    X = load_iris().data
    model = explain(pd.DataFrame(X), 3, method="exgreedy", scale="none")
    trust = fitted_trust(model)
    assert trust.silhouettes.mean == pytest.approx(silhouette_score(X, model.predict(model.table)))
    assert trust.silhouettes.has_clusters


def test_halves_of_one_round_group_are_less_stable_than_a_whole_one():
    X, _ = make_blobs(
        [300, 200], 5, centers=[[0] * 5, [20] * 5], cluster_std=[2, 0.3], random_state=0
    )
    whole, *halves = trust_of(X, 3).stability
    assert whole == 1
    assert max(halves) < 0.75


@pytest.mark.slow
def test_too_many_segments_are_not_called_real_groups():
    X, _ = make_blobs(600, 8, centers=5, cluster_std=1, random_state=0)
    assert "real groups" not in trust_of(X, 9).verdict


def test_rows_without_weight_do_not_count():
    X, _ = make_blobs(300, 2, centers=[[0, 0], [9, 9]], cluster_std=0.3, random_state=0)
    noise = np.random.default_rng(0).uniform(0, 9, (900, 2))
    frame = pd.DataFrame(np.vstack([X, noise])).assign(w=[1.5] * 300 + [0] * 900)
    assert trust_of(frame, 2, weights="w").silhouettes.mean > 0.9


def test_too_few_rows_give_no_verdict():
    X = np.random.default_rng(0).normal(size=(50, 2))
    assert trust_of(X, 1) is None
    assert trust_of(X[:10], 2) is None


def test_many_planted_groups_are_recognised_without_restarts(monkeypatch):
    monkeypatch.setattr("explainer.describe.trust.kmeans_reference", pytest.fail)
    X, _ = make_blobs(600, 6, centers=60, cluster_std=0.2, random_state=0)
    trust = trust_of(X, 60)
    assert "real groups" in trust.verdict
    assert trust.stability.mean() > 0.9


def test_a_single_outlier_is_not_said_to_overlap():
    X = np.append(np.random.default_rng(0).normal(size=60), 1_000)[:, None]
    assert trust_of(X, 2, plain=True).readings(2)[0] == "too rare to tell"
