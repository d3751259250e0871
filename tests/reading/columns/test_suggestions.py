import numpy as np
import pandas as pd
import pytest

from explainer.reading.reader import as_table

ROWS = 120
VALUES = {
    "amount": np.arange(500) / 7,
    "flag": [0, 1],
    "yes_no": ["Yes", "No"],
    "label": ["Oak", "Elm", "Ash"],
    "many": [f"Kind {letter}{other}" for letter in "abcdefgh" for other in "abcde"],
    "scale": ["Never", "Rarely", "Sometimes", "Often", "Always"],
}


def frame_of(**names):
    """Each argument has the names of the columns of one sort, separated by commas."""
    rng = np.random.default_rng(0)
    pairs = [(name, sort) for sort, listed in names.items() for name in listed.split(",")]
    return pd.DataFrame({name: rng.choice(VALUES[sort], ROWS) for name, sort in pairs})


def left_out(frame, kinds=None):
    return {c.name: c.reason for c in as_table(frame, kinds).columns if not c.used}


@pytest.mark.parametrize(
    ("columns", "off"),
    [
        ({"amount": "Age", "yes_no": "a,b"}, ""),
        ({"amount": "a,b", "label": "c,d,e"}, ""),
        ({"amount": "a,b,c", "label": "d,e", "yes_no": "f"}, "def"),
        ({"amount": "a", "label": "b,c"}, "bc"),
        ({"amount": "a,b,c", "scale": "d"}, ""),
        ({"scale": "a,b,c,d,e", "yes_no": "f,g,h", "label": "i"}, "i"),
        ({"yes_no": "a,b,c,d,Gender"}, ["Gender"]),
        ({"label": "Gender,Country,Occupation"}, ""),
        ({"label": "a,b,c", "many": "d"}, "d"),
    ],
)
def test_categories_are_on_where_they_are_the_substance(columns, off):
    assert list(left_out(frame_of(**columns))) == list(off)


@pytest.mark.parametrize(
    ("tool", "texts", "numbers"),
    [
        ("Qualtrics", "ResponseId", "Progress,Duration (in seconds),Q3_Page Submit"),
        ("SurveyMonkey", "Respondent ID", "Custom Data 1"),
        ("LimeSurvey", "startlanguage", "lastpage,interviewtime,groupTime12"),
        ("Google Forms", "Timestamp,Email Address", "Score"),
        ("Microsoft Forms", "Start time,Completion time,Email", "Total points"),
    ],
)
def test_a_survey_tools_own_columns_are_off(tool, texts, numbers):
    off = left_out(frame_of(label=texts, amount=numbers, scale="Q1,Q2"))
    assert set(off) == {*texts.split(","), *numbers.split(",")}
    assert {off[name] for name in numbers.split(",")} == {f"added by {tool}"}


def test_the_same_names_in_another_table_stay_on():
    assert not left_out(frame_of(amount="Progress,Finished,Score,Total time,Seed"))


@pytest.mark.parametrize(
    ("sort", "name", "is_outcome"),
    [
        ("amount", "target", True),
        ("flag", "is_churned", True),
        ("flag", "Response", True),
        ("flag", "y", True),
        ("amount", "y", False),
        ("amount", "Response time", False),
    ],
)
def test_an_evident_outcome_is_off_unless_its_kind_is_set(sort, name, is_outcome):
    frame = frame_of(amount="a,b").join(frame_of(**{sort: name}))
    assert ("outcome" in left_out(frame).get(name, "")) == is_outcome
    assert not left_out(frame, {name: "number"})


def test_a_nearly_empty_column_is_off_unless_it_is_all_there_is():
    frame = frame_of(amount="a,b,c")
    frame.loc[6:, "b"] = frame.loc[60:, "c"] = np.nan
    assert left_out(frame) == {"b": "nearly empty: 95 % blank"}
    assert not left_out(frame[["b"]])


def test_questions_that_the_screened_out_answered_are_off():
    main = list("abcdefgh")
    frame = frame_of(scale=",".join(main), yes_no="Is a client", amount="Age")
    frame.loc[:29, main] = None
    assert all("skipped" in left_out(frame)[name] for name in ("Is a client", "Age"))
    frame.loc[:29, "a"] = "Often"  # so they were asked, and gave up
    assert list(left_out(frame)) == ["Is a client"]


def test_a_surveys_weights_are_off_and_a_parcels_are_on():
    frame = frame_of(amount="a,Parcel weight").assign(weight=np.linspace(0.5, 1.5, ROWS) ** 1.1)
    assert list(left_out(frame)) == ["weight"]
