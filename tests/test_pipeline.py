import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from explainer import explain, load, read_table
from explainer.builders.methods import METHODS
from explainer.errors import InputError
from explainer.export.python_code import to_python
from explainer.features.matrix import prepare, read_as
from explainer.reading.reader import as_table
from explainer.samples import SAMPLES
from explainer.settings import SCALES, Choices, Settings
from explainer.study import Study


@pytest.fixture(scope="module")
def customers():
    return read_table(SAMPLES["Customers"].path)


@pytest.fixture
def two_groups():
    rng = np.random.default_rng(0)
    income = np.r_[rng.uniform(20_000, 41_000, 60), rng.uniform(58_000, 80_000, 30)]
    return pd.DataFrame(
        {"Income": income, "Age": np.r_[[30] * 60, [60] * 30] + rng.normal(size=90)}
    )


def rules(result):
    return [str(rule) for rule in result.rules]


def test_thresholds_are_round_and_in_the_columns_units(two_groups):
    result = explain(two_groups[["Income"]], 2)
    assert rules(result) == ["Income ≤ 50,000", "Income > 50,000"]
    assert list(result.predict(pd.DataFrame({"Income": [50_000, 50_000.01]}))) == [1, 2]


@pytest.fixture(scope="module")
def study(customers):
    return Study(customers)


@pytest.mark.parametrize("method", METHODS)  # varies fastest, so a scale needs one k-means run
@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.slow
def test_rules_in_own_units_place_rows_as_the_scaled_tree_did(customers, study, method, scale):
    columns = ("Age", "Income", "Average order", "Region", "Uses the app")
    settings = Settings(5, method=method, effort="quick", choices=Choices(columns, scale))
    analysis = study.analysis(settings)
    segments = analysis.model.predict(customers)[analysis.matrix.rows]
    np.testing.assert_array_equal(segments, analysis.segment_index[analysis.fit.labels] + 1)
    sizes = np.bincount(segments)[1:]
    assert list(sizes) == sorted(sizes, reverse=True)
    assert analysis.model.tree.n_leaves <= 7


@pytest.mark.parametrize(("factor", "offset"), [(1e150, 0), (1e-150, 0), (1, 1e12), (1e3, 0)])
@pytest.mark.parametrize("scale", ["standard", "none", "robust"])
@pytest.mark.slow
def test_units_do_not_change_the_segments(two_groups, factor, offset, scale):
    moved = two_groups * factor + offset
    result = explain(moved, 2, scale=scale, columns=list(moved))
    assert list(result.predict(moved)) == [1] * 60 + [2] * 30
    assert result.price == pytest.approx(1)


def test_each_column_counts_as_one(customers):
    matrix = prepare(customers, Choices(("Age", "Region", "Uses the app")))
    variance = pd.Series(matrix.X.var(axis=0), [f.column for f in matrix.preparation.features])
    np.testing.assert_allclose(variance.groupby(level=0).sum(), 1)


def test_a_table_of_categories_gets_rules_about_categories():
    result = explain(pd.DataFrame({"Region": ["West"] * 9 + ["East", "North"] * 2}), 2, 0)
    assert rules(result) == ["Region is West", "Region is not West"]


def test_blanks_go_with_the_median_and_the_rule_says_so(two_groups):
    frame = two_groups[["Income"]].copy()
    frame.loc[[0, 89], "Income"] = np.nan
    result = explain(frame, 2, missing="median")
    assert rules(result) == ["Income ≤ 50,000 or blank", "Income > 50,000"]
    assert list(result.predict(frame)[[0, 89]]) == [1, 1]

    skipping = explain(frame, 2, missing="skip")
    assert rules(skipping) == ["Income ≤ 50,000", "Income > 50,000"]
    assert list(skipping.predict(frame)[[0, 1, 88, 89]]) == [0, 1, 2, 0]
    assert "2 rows with a blank" in skipping.notes[0]


@pytest.mark.slow
def test_a_few_huge_rows_bring_a_warning_that_the_other_scales_lift():
    spend = np.random.default_rng(0).lognormal(3, 1, 1_000)
    spend[:2] = 40_000, 50_000
    table = as_table(pd.DataFrame({"Spend": spend}))
    assert "automatic, log or robust scale" in prepare(table, Choices(scale="standard")).notes[0]
    assert min(explain(table, 2, plain=True).shares) == 0.002
    assert min(explain(table, 2, min_segment=0).shares) > 0.1
    for scale in ("log", "robust"):
        result = explain(table, 2, scale=scale)
        assert result.notes == ()
        assert min(result.shares) > 0.1
        assert 10 < result.tree.threshold[0] < 100


def test_a_weight_counts_like_copies_of_its_row(two_groups):
    weights = np.r_[[1] * 60, [4] * 30]
    weighted = explain(two_groups.assign(n=weights), 2, weights="n")
    copied = explain(two_groups.loc[two_groups.index.repeat(weights)], 2)
    assert list(weighted.preparation.kinds) == ["Income", "Age"]
    np.testing.assert_array_equal(weighted.predict(two_groups), copied.predict(two_groups))
    np.testing.assert_allclose(weighted.shares, [2 / 3, 1 / 3])


def test_given_labels_are_followed_even_against_the_distances(two_groups):
    labels = np.where(two_groups.Income < 30_000, "low", "rest")
    result = explain(two_groups.assign(band=labels), labels="band")
    assert (result.k, result.agreement) == (2, 1)
    assert [result.names[segment - 1] for segment in result.predict(two_groups)] == list(labels)
    assert "as the given labels do" in result.headline


def test_given_centers_are_in_the_tables_units(two_groups):
    centers = pd.DataFrame({"Age": [30, 30, 60], "Income": [22_000, 38_000, 70_000]})
    result = explain(two_groups, centers=centers)
    assert (result.k, result.agreement) == (3, 1)
    assert sorted(result.predict(centers)) == [1, 2, 3]


@pytest.mark.parametrize(
    "labels",
    [range(4), [" a ", "b\nc", "", "d  e"], pd.MultiIndex.from_product([["a", "b"], [1, 2]])],
)
def test_columns_are_chosen_by_the_frames_own_labels(two_groups, labels, tmp_path):
    frame = two_groups.assign(n=[1, 2, 3] * 30, group=[0] * 60 + [1] * 30).set_axis(labels, axis=1)
    income, _, n, group = frame.columns
    result = explain(frame, method="cart", columns=[income], weights=n, labels=group)
    result.save(tmp_path / "model.json")
    for model in (load(tmp_path / "model.json"), pickle.loads(pickle.dumps(result))):
        assert list(model.predict(frame)) == [1] * 60 + [2] * 30


def test_a_column_named_by_a_number_is_not_taken_for_one(two_groups):
    frame = two_groups[["Income"]].set_axis([0], axis=1)
    result = explain(frame, 2, method="cart")
    assert rules(result) == ["column 0 ≤ 50,000", "column 0 > 50,000"]
    exec(to_python(result), module := {})
    assert list(frame.apply(module["segment"], axis=1)) == list(result.predict(frame))


@pytest.mark.parametrize("generator", [np.random.RandomState, np.random.default_rng])
def test_a_generator_gives_a_seed_that_is_recorded(two_groups, generator):
    def seed(random_state):
        return explain(two_groups, 2, method="cart", random_state=random_state).settings.seed

    assert seed(generator(1)) == seed(generator(1)) != seed(generator(2))
    assert len({seed(None) for _ in range(3)}) > 1


def test_a_column_read_as_another_kind_keeps_the_files_decimal_mark():
    table = read_table(b"n;x\n1.250;a\n2.500;b\n", decimal=",", kinds={"n": "identifier"})
    assert list(read_as(table, "n", "number")) == [1_250, 2_500]


def test_one_segment_is_every_row(two_groups):
    result = explain(two_groups, 1)
    assert rules(result) == ["every row"]
    assert result.price == pytest.approx(1)


def test_moving_delta_or_the_method_does_not_run_kmeans_again(customers):
    study, settings = Study(customers), Settings(4)
    moved = replace(settings, delta=1.0, method="imm")
    assert study.reference(moved) is study.reference(settings)
    assert study.reference(replace(settings, k=5)) is not study.reference(settings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "k must be"),
        ({"k": 2.5}, "k must be"),
        ({"k": 5_000}, "from 1 to 1,024"),
        ({"k": 91}, "only 90 rows. Lower k to 90"),
        ({"k": 3, "columns": ["Flag"]}, "only 2 distinct rows"),
        ({"delta": -1}, "delta"),
        ({"delta": 1e308}, "delta must be a number from 0 to 1,000"),
        ({"random_state": -1}, "seed must be"),
        ({"weights": np.ones(90)}, "`weights` takes a column's name"),
        ({"labels": pd.Series(["a", "b"] * 45)}, "`labels` takes a column's name"),
        ({"centers": pd.DataFrame({"Age": np.arange(2_000) / 3})}, "2,000 centers"),
        ({"method": "best"}, "method must be one of"),
        ({"scale": "big"}, "scale must be one of"),
        ({"columns": ["Incme"]}, "Did you mean “Income”"),
        ({"columns": []}, "Choose at least one"),
        ({"columns": ["Day"]}, "holds dates"),
        ({"weights": "Debt"}, "cannot be negative.*row 1"),
        ({"labels": "Nope"}, "no column “Nope”"),
        ({"centers": pd.DataFrame({"Income": [1.0, 2.0]})}, "need a value for “Age”"),
        ({"labels": "Flag", "centers": pd.DataFrame({"Age": [1.0]})}, "not both"),
    ],
)
def test_bad_requests_say_what_to_do(two_groups, options, message):
    days = pd.date_range("2024-01-01", periods=90)
    frame = two_groups.assign(Flag=["a", "b"] * 45, Day=days, Debt=-two_groups.Age)
    with pytest.raises(InputError, match=message):
        explain(frame, **options)


def test_a_table_with_nothing_to_cluster_says_why():
    with pytest.raises(InputError, match=r"No column can be clustered.*“year”"):
        explain(pd.DataFrame({"year": [2024] * 20}), 2)


def test_too_many_categories_are_refused():
    frame = pd.DataFrame({"town": [f"t{i % 300}" for i in range(3_000)]})
    with pytest.raises(InputError, match=r"300 different values.*limit of 200"):
        explain(frame, 2, columns=["town"])
