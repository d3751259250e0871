"""The survey sample, from the file to its segments."""

import io

import pandas as pd
import pytest

from explainer import explain, read_table
from explainer.cli import main
from explainer.errors import InputError
from explainer.samples import SAMPLES

pytestmark = pytest.mark.slow
SURVEY = SAMPLES["Survey"].path
CELLS = pd.read_csv(SURVEY, dtype="str")


def segments(cells, encoding="utf-8", separator=","):
    content = cells.to_csv(index=False, sep=separator).encode(encoding)
    table = read_table(io.BytesIO(content))
    return explain(table, 4, effort="quick").predict(table).tolist()


@pytest.fixture(scope="module")
def model():
    return explain(read_table(SURVEY), 4, effort="quick")


@pytest.mark.parametrize(
    ("encoding", "separator", "case"),
    [("cp1252", ";", str), ("utf-16", "\t", str.upper), ("utf-8-sig", "|", str.lower)],
)
def test_the_segments_do_not_depend_on_how_the_file_is_written(model, encoding, separator, case):
    cells = CELLS.map(case, na_action="ignore").rename(columns=case)
    assert segments(cells, encoding, separator) == model.predict(model.table).tolist()


def test_ordered_answers_give_the_segments_of_their_numbers(model):
    numbers = CELLS.copy()
    for column in (column for column in model.table.columns if column.order):
        places = {answer: place for place, answer in enumerate(column.order, 1)}
        numbers[column.name] = CELLS[column.name].map(places)
    assert numbers["Fares"].max() == 5
    assert segments(numbers) == model.predict(model.table).tolist()


def test_exclude_leaves_out_suggested_or_listed_columns(model):
    def used(**options):
        return list(explain(model.table, 2, method="imm", **options).preparation.kinds)

    assert used(exclude="Age") == [name for name in model.preparation.kinds if name != "Age"]
    assert used(columns=["Fares", "Age", "Gender"], exclude=["Age"]) == ["Fares", "Gender"]
    with pytest.raises(InputError, match="Did you mean “Age”"):
        used(exclude=["age"])


def test_fit_takes_an_order_and_says_which_columns_it_used(capsys):
    flags = ["--exclude", "Punctuality,Comfort,Fares,Rides,Travels for,Owns a car,Age"]
    flags += ["--order", "Ticket=Annual pass,Single,Weekly pass", "--method", "imm"]
    assert main(["fit", str(SURVEY), "-k", "2", *flags]) == 0
    printed = capsys.readouterr().out
    assert "Ticket is at least Single" in printed
    assert "Built on 1 column: Ticket. 10 others were left out." in printed
