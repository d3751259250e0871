import io

import numpy as np
import pandas as pd
import pytest

from explainer import explain, load
from explainer.describe import reasons
from explainer.describe.outline import outline
from explainer.errors import InputError
from explainer.export.formats import document
from explainer.features.titles import suggest_titles, year_series
from explainer.model.json_file import to_json
from explainer.reading.table import Column

STEM = "How much do you like each of the following things: "


def titles_of(*names, descriptions=()):
    described = dict(zip(names, descriptions, strict=False))
    titles = suggest_titles(
        [Column(name, "number", True, "", 0, 0.0, described.get(name, "")) for name in names]
    )
    return [titles.get(name, name) for name in names]


@pytest.mark.parametrize(
    ("names", "titles"),
    [
        ([f"{STEM}tea", f"{STEM}table tennis", "Age"], ["Tea", "Table tennis", "Age"]),
        (["Rate our shop [Price]", "Rate our shop [Prompt help]"], ["Price", "Prompt help"]),
        (["Which do you own? - iPad", "Which do you own? - TV"], ["iPad", "TV"]),
        (
            ["How often do you swim in a normal week?", "How often do you run in a normal week?"],
            ["Swim", "Run"],
        ),
        (
            ["Would you call yourself a fan of jazz?", "Would you call yourself a fan of folk?"],
            ["Fan of jazz", "Fan of folk"],
        ),
        (
            [
                f"How {how}: {what}"
                for how in ("good is", "important is")
                for what in ("tea", "rye")
            ],
            ["Good: tea", "Good: rye", "Important: tea", "Important: rye"],
        ),
        (
            ["Wie zufrieden sind Sie damit? Preis", "Wie zufrieden sind Sie damit? Tempo"],
            ["Preis", "Tempo"],
        ),
        (["Please rank these: tea", "Please rank these: rye"], ["Rank: tea", "Rank: rye"]),
        (["2001", "2002", "X2003"], ["Value in 2001", "Value in 2002", "Value in 2003"]),
    ],
)
def test_a_title_keeps_what_differs(names, titles):
    assert titles_of(*names) == titles


@pytest.mark.parametrize(
    "names",
    [
        ["Spend: food", "Spend: fuel"],
        ["Number of days since last order", "Number of days since last login"],
        [f"{STEM}tea", "Age"],
        [f"{STEM}1", f"{STEM}2"],
        ["How often do you run", "How often do you run far"],
        ["Sales 2001", "Sales 2002", "Sales 2003", "2020"],
    ],
)
def test_a_name_that_needs_all_its_words_keeps_them(names):
    assert titles_of(*names) == names


def test_a_description_replaces_only_a_code_and_only_if_it_is_unique():
    names = ["Q7_1", "Q7_2", "V3", "spend", "Q8", "Q9", "Q10"]
    texts = [f"{STEM}- Tea", f"{STEM}- Rye", "Height", "From the till", "Other", "Other", "Spend"]
    assert titles_of(*names, descriptions=texts) == ["Tea", "Rye", "Height", *names[3:]]


def test_a_label_replaces_its_short_form():
    labels = ["Household income", "Age of respondent", "kg"]
    assert titles_of("hh_inc", "age", "mass", descriptions=labels) == [labels[0], "age", "mass"]


def test_years_are_grouped_by_their_measure():
    names = [
        "Sales in 2003",
        "Sales in 2001",
        "Sales in 2002",
        "Cost 2001",
        "1999 [YR1999]",
        "x12001",
    ]
    (series,) = year_series(names)
    assert (series.stem, series.years) == ("Sales", (2001, 2002, 2003))


@pytest.mark.slow
def test_people_read_titles_while_code_keeps_the_files_names():
    values = np.repeat([[10.5, 10.5], [90.5, 10.5], [10.5, 90.5]], [30, 20, 10], axis=0)
    frame = pd.DataFrame(values, columns=[f"{STEM}tea", f"{STEM}rye"])
    fitted = explain(frame, 3, method="cart", columns=list(frame))
    model, row = load(io.StringIO(to_json(fitted))), frame.iloc[0].to_dict()
    leaf = reasons.leaf_of(model, row)
    read = [
        *model.names,
        *map(str, model.rules),
        model.headline,
        *reasons.reasons(model, row, leaf),
        *(
            str(change)
            for move in reasons.nearest_moves(model, row, leaf)
            for change in move.changes
        ),
        " ".join(outline(model)[0].lines),
        document(model, ".html").decode(),
    ]
    assert all("tea" in text.lower() or "rye" in text.lower() for text in read)
    assert not any("How much" in text for text in read)
    assert all(name in model.sql() and name in document(model, ".py").decode() for name in frame)
    assert (model.predict(frame) == fitted.predict(frame)).all()


LOANS = pd.DataFrame(
    {"open_il_24m": [0, 1, 2, None] * 5 + [8, 9, 7] * 5, "amt": [5, 8, 2, 2, 9] * 7}
)
TITLES = {"open_il_24m": " Recent  loans", "amt": "Amount"}


def test_given_titles_reach_the_words_but_not_the_code(tmp_path):
    plain, titled = (
        explain(LOANS, 2, method="cart", columns="open_il_24m", missing="median", titles=t)
        for t in (None, TITLES)
    )
    titled.save(tmp_path / "model.json")
    for model in (titled, load(tmp_path / "model.json")):
        words = [model.headline, *model.names, *model.notes, *map(str, model.rules)]
        assert all("recent loans" in text.lower() for text in words)
        assert [profile.label for profile in model.profiles] == ["Recent loans", "Amount"]
        assert (model.predict(LOANS) == plain.predict(LOANS)).all()
        assert '"Recent loans"' not in model.sql()
        assert "open_il_24m" in model.sql()
        assert "x['open_il_24m']" in document(model, ".py").decode()


@pytest.mark.parametrize(
    ("titles", "message"),
    [
        ({"amnt": "Amount"}, "Did you mean “amt”"),
        ({"amt": " "}, "title of “amt” must be text"),
        ({"amt": 5}, "title of “amt” must be text"),
        ({"amt": "Open_IL_24m"}, "cannot both be called"),
        ({"amt": "Loans", "open_il_24m": "loans"}, "cannot both be called"),
        (["Amount"], "titles by column"),
    ],
)
def test_a_title_that_would_mislead_is_refused(titles, message):
    with pytest.raises(InputError, match=message):
        explain(LOANS, 2, method="cart", titles=titles)


@pytest.mark.parametrize(
    ("title", "words"),
    [("PayPal spend {}", "PayPal spend in every year"), ("PayPal spend", "PayPal spend")],
)
def test_a_name_uses_a_title_as_it_was_typed(title, words):
    years = range(2020, 2023) if "{}" in title else [2020]
    frame = pd.DataFrame({f"pp_{year}": [1, 2, 3, 50, 60, 70] * 5 for year in years})
    titles = {f"pp_{year}": title.format(year) for year in years}
    names = explain(frame, 2, method="cart", columns=list(frame), titles=titles).names
    assert set(names) == {f"Low {words}", f"High {words}"}
