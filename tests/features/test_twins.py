import numpy as np
import pandas as pd
import pytest

from explainer import explain
from explainer.features.matrix import prepare
from explainer.reading.reader import as_table
from explainer.settings import Choices

RANDOM = np.random.default_rng(0)
MILES, TREES = RANDOM.uniform(0, 90, 200), RANDOM.choice(["Oak", "Elm", "Ash"], 200)


def twin_notes(**columns):
    notes = prepare(as_table(pd.DataFrame(columns)), Choices(tuple(columns))).notes
    return [note for note in notes if "the same information" in note]


@pytest.mark.parametrize(
    ("first", "second"),
    [(MILES, (MILES * 1.609).round(1)), (MILES, 100 - MILES), (TREES, np.strings.upper(TREES))],
)
def test_two_columns_that_hold_the_same_thing_are_named(first, second):
    (note,) = twin_notes(a=first, other=MILES[::-1], b=second)
    assert note.startswith("“a” and “b”")


def test_columns_that_are_only_related_get_no_note():
    assert not twin_notes(a=MILES, b=MILES + RANDOM.normal(0, 3, 200), c=TREES, d=TREES[::-1])


def test_the_years_of_a_series_are_no_twins():
    assert not twin_notes(**{str(year): MILES * year for year in range(2001, 2005)})


@pytest.mark.slow
def test_a_rule_asks_about_the_service_and_not_about_its_echo_in_another_column():
    internet = np.repeat(["Cable", "Fibre", "No"], [30, 30, 40])
    extras = np.where(internet == "No", "No internet", np.tile(["Yes", "No"], 50))
    frame = pd.DataFrame({"Backup": extras, "Internet": internet, "TV": extras})
    frame.loc[:59, "TV"] = np.tile(["Yes", "Yes", "No", "No"], 15)
    model = explain(frame, 2, 0, effort="quick")
    assert model.names[1] == "No internet"
    assert list(map(str, model.rules)) == ["Internet is Cable or Fibre", "Internet is No"]
