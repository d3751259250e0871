import numpy as np
import pandas as pd
import pytest

from explainer import explain
from explainer.describe.phrasing import of_number
from explainer.describe.summary import cards
from explainer.describe.traits import mean_in_words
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


@pytest.mark.parametrize(
    ("columns", "names"),
    [
        ({"Annual_Income": [90, 20]}, ["High annual income", "Low annual income"]),
        ({"Age": [25, 60]}, ["Younger", "Older"]),
        ({"BMI": [20, 30, 10]}, ["Near the average", "High BMI", "Low BMI"]),
        ({"x": [0, 10, 20]}, ["Low x", "High x", "Very high x"]),
        ({"x": [-10, 10, 5]}, ["Low x", "High x", "Fairly high x"]),
        ({"Region": ["West", "East"]}, ["Region: West", "Region: East"]),
        ({"x": [1]}, ["All rows"]),
    ],
)
def test_suggested_names(columns, names):
    model = explain(groups(**columns), len(names), method="cart", columns=list(columns))
    assert list(model.names) == names


def test_a_name_does_not_say_one_thing_twice():
    frame = groups(dep_time=[600, 2_000, 600], delay=[0, 0, 90])
    frame["hour"] = frame["dep_time"] / 100
    names = explain(frame, 3, method="cart", columns=list(frame)).names
    assert all(("hour" in name) != ("dep time" in name) for name in names)
    assert all("delay" in name for name in names)


@pytest.mark.parametrize(
    ("column", "above", "below"),
    [
        ("Orders a year", "many orders a year", "few orders a year"),
        ("Years as customer", "many years as customer", "few years as customer"),
        ("support_tickets", "many support tickets", "few support tickets"),
        ("NumOfProducts", "many products", "few products"),
        ("Number of years", "many years", "few years"),
        ("Average orders", "high average orders", "low average orders"),
        ("Price of orders", "high price of orders", "low price of orders"),
        ("Sales", "high sales", "low sales"),
        ("arr_delay", "long arr delay", "short arr delay"),
        ("Age (years)", "older", "younger"),
        ("body_mass_g", "high body mass", "low body mass"),
        ("Score (math)", "high score (math)", "low score (math)"),
        ("MonthlyIncome", "high monthly income", "low monthly income"),
        ("Sepal.Width", "high sepal width", "low sepal width"),
        ("HbA1c", "high HbA1c", "low HbA1c"),
        ("2020", "high column 2020", "low column 2020"),
        ("_", "high _", "low _"),
    ],
)
def test_a_column_gets_the_words_that_suit_it(column, above, below):
    assert (of_number(column, True), of_number(column, False)) == (above, below)


def test_names_are_distinct_however_many_segments():
    unordered = {frozenset(name.lower().split(", ")) for name in customers(60).names}
    assert len(unordered) == customers(60).k


@pytest.mark.parametrize(
    ("column", "name"),
    [
        ("NUMBER OF ORDERS", "Many orders"),
        ("SEPAL.WIDTH", "High sepal width"),
        ("VISITS_PER_YEAR", "Many visits per year"),
        ("INCOME", "High income"),
        ("BMI", "High BMI"),
    ],
)
def test_capitals_in_a_header_do_not_change_the_words_of_a_name(column, name):
    assert explain(groups(**{column: [0, 10]}), 2, method="cart").names[1] == name


def test_given_labels_stay_the_names():
    assert set(customers(labels="Uses the app").names) == {"yes", "no"}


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


def test_a_segment_of_several_categories_is_named_by_the_one_that_it_lacks():
    frame = pd.DataFrame({"job": ["fixed"] * 70 + ["freelance"] * 20 + ["other"] * 10})
    assert explain(frame, 2, method="cart").names == ("Job: fixed", "Job: not fixed")
