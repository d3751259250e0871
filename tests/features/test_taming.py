import io

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from explainer import explain, load
from explainer.describe.summary import method
from explainer.errors import InputError
from explainer.export.extreme_rows import extreme_row_table
from explainer.features.matrix import prepare
from explainer.features.preparation import Feature
from explainer.features.scaling import fit_scale
from explainer.model.json_file import to_json
from explainer.reading.reader import as_table
from explainer.settings import Choices, Settings
from explainer.study import Study

RNG = np.random.default_rng(0)
NORMAL = RNG.normal(size=2_000)
WELL_BEHAVED = {
    "normal": RNG.normal(50, 10, 200_000),
    "uniform": RNG.uniform(size=500),
    "answers": RNG.integers(1, 6, 300).astype(float),
    "common flag": (np.arange(200) < 60).astype(float),
    "distant groups": np.repeat([10.0, 500, 1_000], [300, 100, 100]) + NORMAL[:500],
    "constant": np.full(20, 7.0),
    "one row": np.array([3.0]),
}
HEAVY = {
    "one wild value": np.append(100 + 20 * NORMAL[:149], 9e9),
    "wild on both sides": np.append(1970 + 10 * NORMAL[:149], [-999, 9_999]),
    "a typo among top marks": np.repeat([3.0, 4, 5, 555], [20, 40, 100, 1]),
    "skewed": np.exp(1.2 * NORMAL),
    "skewed to the left": -np.exp(1.2 * NORMAL),
    "orders of magnitude": np.exp(15 + 3 * NORMAL),
    "mostly zero": np.append(np.zeros(5_000), np.exp(1.5 * NORMAL[:150])),
    "both tails": RNG.standard_cauchy(2_000),
}
GROUPS = np.arange(150) % 3


def fitted(values, weights=None, scale="auto"):
    return fit_scale(Feature("x"), values, weights, scale)


def three_groups(**more):
    noise = NORMAL[:300].reshape(2, -1)
    spend = (np.array([40, 80, 120])[GROUPS] + 5 * noise[0]).round(1)
    return pd.DataFrame({"spend": spend, "visits": np.array([5, 20, 20])[GROUPS] + noise[1]} | more)


def with_wild_value():
    frame = three_groups()
    frame.loc[7, "spend"] = 9_000
    return frame


@pytest.mark.parametrize("values", WELL_BEHAVED.values(), ids=WELL_BEHAVED)
def test_a_well_behaved_column_is_only_standardised(values):
    assert fitted(values) == fitted(values, scale="standard")


@pytest.mark.parametrize("values", HEAVY.values(), ids=HEAVY)
def test_a_heavy_tail_is_pulled_in_by_an_increasing_invertible_map(values):
    feature, distinct = fitted(values), np.unique(values)
    scaled = feature.to_scaled(distinct)
    assert np.abs(fitted(values, scale="standard").to_scaled(values)).max() > 8
    assert np.abs(scaled).max() < 7
    assert (np.diff(scaled) > 0).all()
    assert feature.to_own(scaled) == pytest.approx(distinct, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("values", HEAVY.values(), ids=HEAVY)
def test_a_weight_repeats_its_row_and_order_does_not_matter(values):
    rng = np.random.default_rng(1)
    weights = rng.integers(0, 4, len(values))
    repeated = rng.permutation(np.repeat(values, weights))
    weighted = fitted(values, weights.astype(float))
    assert weighted.to_scaled(repeated) == pytest.approx(fitted(repeated).to_scaled(repeated))


@pytest.mark.parametrize("wild", [1e3, 1e9, 1e300, -1.7e308])
def test_a_wild_value_does_not_flatten_its_column(wild):
    values = np.append(NORMAL[:149] / 1_000, wild)
    assert fitted(values).to_scaled(values)[:-1].std() > 0.9


def test_a_tail_starts_beyond_rows_that_are_enough_for_a_segment():
    values = np.concatenate([NORMAL[:950], np.linspace(4, 7, 49), [900]])
    assert fitted(values).high_tail.start == pytest.approx(np.quantile(values, 0.98), abs=0.1)


def test_amounts_over_orders_of_magnitude_are_spread_evenly():
    values = HEAVY["orders of magnitude"]
    quartiles = np.quantile(fitted(values).to_scaled(values), [0.25, 0.5, 0.75])
    assert quartiles == pytest.approx([-0.7, 0, 0.7], abs=0.1)


@pytest.mark.parametrize("n_rare", [1, 20, 150, 980])
def test_a_rare_flag_and_a_rare_category_set_rows_the_same_short_way_apart(n_rare):
    rare = np.arange(1_000) < n_rare
    for cells in (rare.astype(float), np.where(rare, "Gold", "Basic")):
        matrix = prepare(as_table(pd.DataFrame({"x": cells})), Choices(columns=("x",)))
        assert np.linalg.norm(np.ptp(matrix.X, axis=0)) == pytest.approx(2.5)
        assert matrix.notes == (
            "Less weight is given to “x”, where most rows have the same value.",
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "frame", [with_wild_value(), three_groups(complained=(np.arange(150) < 2).astype(int))]
)
def test_neither_a_wild_value_nor_a_rare_flag_takes_a_segment(frame):
    def recovery(scale):
        options = {"columns": list(frame), "effort": "quick", "min_segment": 0}
        return adjusted_rand_score(GROUPS, explain(frame, 3, scale=scale, **options).predict(frame))

    assert recovery("auto") > 0.95
    assert recovery("standard") < 0.7


def test_the_taming_is_saved_and_reported():
    model = explain(with_wild_value(), k=3, method="divide_and_share")
    opened = load(io.StringIO(to_json(model)))
    assert opened.preparation == model.preparation
    assert model.notes[0].startswith("Extreme values of “spend” count as less extreme")
    assert model.notes[0] in method(opened)[0]

    unit = repr(model.preparation.features[0].high_tail.unit)
    with pytest.raises(InputError, match=r"features\[0\].high_tail.unit must be above 0"):
        load(io.StringIO(to_json(model).replace(unit, "0")))


@pytest.mark.parametrize("scale", ["auto", "standard"])
def test_extreme_rows_are_listed_with_their_segments(scale):
    frame = with_wild_value()
    study = Study(as_table(frame))
    analysis = study.analysis(Settings(3, method="divide_and_share", choices=Choices(scale=scale)))
    listed, total = extreme_row_table(analysis, study.table)
    number = analysis.model.predict(frame)[7]
    assert (total, list(listed.index)) == (1, [8])
    assert listed.loc[8, "Extreme value"] == "spend: 9000"
    assert listed.loc[8, "Segment"] == f"{number}. {analysis.model.names[number - 1]}"


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        (1.05 ** np.append(np.arange(99), 250), "The automatic or log scale reduces"),
        (np.append(np.full(148, 2.5), [7.5, 7.5]), "The automatic scale reduces"),
    ],
)
def test_only_a_scale_that_helps_is_advised(values, advice):
    table = as_table(pd.DataFrame({"x": values}))
    assert advice in prepare(table, Choices(columns=("x",), scale="standard")).notes[0]
