"""Headers of several rows, as survey tools write them."""

import pytest

from explainer import read_table
from explainer.reading.reader import as_table
from tests.reading.files import FORMATS, as_csv, read

RATINGS = [[f"2025-03-{1 + i:02}", 1 + i % 5, 1 + i % 3, 5 - i % 4] for i in range(24)]
ANSWERS = [[f"R_{i}x", ["Yes", "No"][i % 2], ["Bus", "Car", "Bike"][i % 3]] for i in range(24)]
IMPORT_IDS = [f'{{"ImportId":"QID{i}"}}' for i in range(4)]


def described(table):
    return {column.name: column.description for column in table.columns}


@pytest.mark.parametrize("header_row", [None, 1])
@pytest.mark.parametrize("metadata", [[], [IMPORT_IDS], [["date", "int", "int", "int"]]])
@pytest.mark.parametrize(
    ("names", "texts"),
    [
        ("Day,Q1,Q2,Q3", "Day of visit,Rate the room,Rate the bed,Rate the view"),
        ("Day,Q1,Q2,Q2", "Day of visit,Rate the room,Rate the bed,Rate the bed"),
        ("Day,Q1,Q1,Q1", "Datum,Zimmer,Bett,Aussicht"),
        ("Day,Score,Bed,Score", "Day of visit,Room score,Bed comfort,View score"),
        ("Day,Room,Bed,View", "Day of visit,From the form,From the form,From the form"),
    ],
)
def test_the_first_row_names_the_columns_whatever_repeats(names, texts, metadata, header_row):
    names, texts = names.split(","), texts.split(",")
    table = read_table(as_csv([names, texts, *metadata, *RATINGS]), header_row=header_row)
    assert [name.split(" (")[0] for name in table.frame] == names
    assert list(described(table).values()) == texts
    assert table.frame.to_numpy().tolist() == RATINGS


@pytest.mark.parametrize("metadata", [[], [IMPORT_IDS[:3]]])
def test_descriptions_above_words_alone(metadata):
    texts = ["Response ID", "Do you commute?", "How do you travel?"]
    table = read_table(as_csv([["id", "Q1", "Q2"], texts, *metadata, *ANSWERS]))
    assert (list(described(table).values()), len(table.frame)) == (texts, 24)


def test_whatever_stands_above_import_ids_is_not_data():
    table = read_table(as_csv([["id", "Q1", "Q1"], ["ID", "Way", "Way"], IMPORT_IDS[:3], *ANSWERS]))
    assert (list(described(table).values()), len(table.frame)) == (["ID", "Way", "Way"], 24)


def test_one_description_for_all_columns():
    table = read("a,b\nRating of the item,Rating of the item\n1,4\n5,2\n3,3\n")
    assert (described(table)["b"], len(table.frame)) == ("Rating of the item", 3)


@pytest.mark.parametrize(
    "first", ["Ann Lee,Prefer not to say,Prefer not to say", "Ann Lee,Refused,Refused"]
)
def test_a_first_record_without_answers_is_data(first):
    table = read(f"name,a,b\n{first}\n" + "".join(f"Bo {i}x,{i},{i % 4}\n" for i in range(20)))
    assert (len(table.frame), set(described(table).values())) == (21, {""})


def test_units_are_not_descriptions():
    assert described(read("age,pay\nyears,USD\n31,900\n45,1200\n28,700\n")) == {
        "age": "",
        "pay": "",
    }


def test_groups_that_are_written_out_above_each_column():
    table = read("Sales,Sales,Costs,Costs\nNet sum,Gross sum,Net sum,Gross sum\n" + "7,9,2,3\n" * 4)
    assert list(table.frame)[1:3] == ["Sales Gross sum", "Costs Net sum"]


def test_a_description_survives_a_change_of_kind():
    table = read("Q1,Q2\nRate the room,Rate the bed\n1,4\n5,2\n3,3\n")
    assert described(as_table(table, {"Q1": "category"})) == described(table)


QUESTIONS = ["Respondent ID", "Your age", "Which do you own?", "", "Rate these", "", ""]
PARTS = ["", "Response", "Cat", "Dog", "Cat", "Fish", "Bird"]
PEOPLE = [
    [1000 + 7 * i, "18-29", "Cat" * (i % 2), "Dog" * (i % 3 > 0), 1 + i % 5, 1 + i % 3, 2 + i % 2]
    for i in range(12)
]


@pytest.mark.parametrize(
    ("form", "header_row"), [("csv", None), ("csv", 1), ("csv", 2), ("xlsx", None)]
)
def test_questions_above_their_parts(form, header_row):
    table = read_table(FORMATS[form]([QUESTIONS, PARTS, *PEOPLE]), header_row=header_row)
    assert len(table.frame) == 12
    assert described(table) == {
        "Respondent ID": "Respondent ID",
        "Your age": "Your age",
        "Which do you own? Cat": "Which do you own? - Cat",
        "Dog": "Which do you own? - Dog",
        "Rate these Cat": "Rate these - Cat",
        "Fish": "Rate these - Fish",
        "Bird": "Rate these - Bird",
    }


def test_a_survey_of_tick_boxes_alone():
    rows = [["Respondent ID", "Pets", ""], *([row[0], *row[2:4]] for row in (PARTS, *PEOPLE))]
    table = read_table(as_csv(rows))
    assert (list(table.frame), len(table.frame)) == (["Respondent ID", "Cat", "Dog"], 12)
