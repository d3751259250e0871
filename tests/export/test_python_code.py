"""The Python function is run, and must give the app's label on every row."""

import csv

import pandas as pd
import pytest

from explainer import load
from explainer.export.python_code import to_python
from tests import examples
from tests.examples import customers
from tests.export.cases import MODELS, calls, with_rows


def function_of(model):
    module = {}
    exec(to_python(model), module)
    assert tuple(module["NAMES"].values()) == model.names
    return module["segment"]


def in_python(model, frame):
    return list(map(function_of(model), frame.to_dict("records")))


def in_python_with_nullable_types(model, frame):
    nullable = {name: "Float64" if frame[name].dtype == float else "string" for name in frame}
    return frame.astype(nullable).apply(function_of(model), axis=1).tolist()


engines = pytest.mark.parametrize("run", [in_python, in_python_with_nullable_types])


@engines
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow
def test_every_row_gets_the_apps_label(run, name):
    model, frame = with_rows(name)
    expected = model.predict(frame).tolist()
    assert set(expected) == set(range(model.settings.choices.missing == "median", model.k + 1))
    assert run(model, frame) == expected


@engines
def test_thresholds_are_read_to_the_last_bit(run):
    model, frame = examples.hard_thresholds()
    expected = model.predict(frame)
    assert (expected[1::3] != expected[2::3]).all()  # one bit changes the segment
    assert run(model, frame) == expected.tolist()


@engines
@pytest.mark.parametrize("missing", ["median", "skip"])
@pytest.mark.slow
def test_categories_match_whatever_type_they_were_given(run, missing, tmp_path):
    path = examples.retyped_file(tmp_path)
    fitted = examples.retyped_model(path, missing)
    fitted.save(tmp_path / "model.json")
    model, expected = load(tmp_path / "model.json"), fitted.predict(fitted.table).tolist()
    as_text = pd.read_csv(path, dtype=str, keep_default_na=False)
    as_guessed = pd.read_csv(path, true_values=["yes"], false_values=["no"])
    as_integers = as_guessed.astype({"floor": "Int64"})
    assert as_guessed.dtypes.tolist()[:2] == [bool, float]
    for frame in (as_text, as_guessed, as_integers):
        assert run(model, frame) == model.predict(frame).tolist() == expected


@pytest.mark.parametrize(("name", "missing"), [("Call length", "auto"), ("Hours worked", "median")])
def test_durations_in_every_notation_and_type(name, missing):
    model, frame = calls(name, missing)
    assert in_python(model, frame) == model.predict(frame).tolist()
    seconds = pd.DataFrame({name: [509, 1.5, -30, 93_784, None], "Cost": 2.5})
    intervals = seconds.assign(**{name: pd.to_timedelta(seconds[name], unit="s")})
    expected = model.predict(seconds).tolist()
    assert in_python(model, seconds) == in_python(model, intervals) == expected


def test_numbers_may_be_stored_as_text():
    model = customers()
    with examples.CUSTOMERS.open() as file:
        frame = pd.DataFrame(list(csv.DictReader(file)))
    frame.iloc[::7, 1:6] = "NA"
    assert in_python(model, frame) == model.predict(frame).tolist()


def test_the_function_does_not_take_a_formatted_number_for_a_blank():
    with pytest.raises(ValueError, match="plain number"):
        function_of(customers(columns=("Age",)))({"Age": "1,234"})
