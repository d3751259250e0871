import numpy as np
import pandas as pd
import pytest

from explainer import explain
from explainer.describe.summary import cards
from explainer.describe.traits import mean_in_words, without_opposites
from explainer.errors import InputError
from explainer.model.record import Profile
from tests.examples import customers


@pytest.mark.parametrize("options", [{}, {"weights": "Age"}, {"missing": "skip"}])
def test_profiles_match_pandas(options):
    model = customers(**options)
    frame = model.table.frame.assign(segment=model.predict(model.table)).query("segment > 0")
    weights = frame["Age"] if "weights" in options else pd.Series(1.0, frame.index)
    assert {p.column for p in model.profiles} == set(model.source_columns) - {"Customer ID"}
    for profile in model.profiles:
        cells = frame[profile.column]
        values = cells.dropna() if profile.category is None else cells == profile.category
        groups = [values, *(group for _, group in values.groupby(frame["segment"]))]
        means = [np.average(group, weights=weights[group.index]) for group in groups]
        variance = np.average((values - means[0]) ** 2, weights=weights[values.index])
        assert profile.means == pytest.approx(means)
        assert profile.spread == pytest.approx(variance**0.5)
        assert profile.clustered == (profile.column in model.preparation.kinds)


def groups(**columns):
    """Tight groups of 30, 20, 10 … rows around the given values."""
    frame = pd.DataFrame(columns)
    frame = frame.loc[frame.index.repeat(10 * np.arange(len(frame), 0, -1))].reset_index(drop=True)
    numbers = frame.select_dtypes("number").columns
    frame[numbers] += np.random.default_rng(0).normal(0, 0.01, frame[numbers].shape)
    return frame


def test_a_card_says_how_its_segment_differs_also_in_columns_not_clustered():
    frame = groups(x=[0, 10], Spend=[100, 400], Flat=[5, 5], Plan=["a", "b"]).assign(Flat=0.1)
    card = cards(explain(frame, 2, method="cart", columns=["x"]))[1]
    assert card.size == "33 % · 10 rows"
    assert {str(trait) for trait in card.traits if trait.profile.column != "x"} == {
        "Spend averages 400, against 200 overall",
        "Plan is b for 100 %, against 33 % overall",
    }


def test_means_keep_the_digits_in_which_they_differ():
    latitude = Profile("Latitude", None, True, np.array([40.7128, 40.7591, np.nan]), 0.03)
    assert [mean_in_words(latitude, n) for n in range(3)] == ["40.713", "40.759", "–"]


def test_renaming_gives_a_copy():
    model = customers()
    swapped = model.rename({1: model.names[1], 2: f" {model.names[0]}\n"})
    assert swapped.names == (model.names[1], model.names[0], *model.names[2:])
    assert swapped.names != model.names


@pytest.mark.parametrize(
    "names",
    [
        {0: "a"},
        {6: "a"},
        {1: " "},
        {1: None},
        {1: "a" * 121},
        {1: "\ud800"},
        {1: "a", 2: "a"},
        ["a"],
    ],
)
def test_bad_names_are_refused(names):
    with pytest.raises(InputError):
        customers().rename(names)


def test_a_yes_or_no_is_listed_once_unless_it_has_blanks():
    frame = pd.DataFrame(
        {"x": [0.5, 1.5, 8.5, 9.5], "a": ["yes", "no"] * 2, "b": ["yes", "no", None, "no"]}
    )
    profiles = explain(frame, 2, method="cart", columns=["x"]).profiles
    listed = {(profile.column, profile.category) for profile in without_opposites(profiles)}
    assert listed == {("x", None), ("a", "yes"), ("b", "yes"), ("b", "no")}
