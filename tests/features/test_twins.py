import numpy as np
import pandas as pd
import pytest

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
