"""An order log on the command line and in the library, from the fit to next month's labels."""

import json

import pandas as pd
import pytest

from explainer import explain, load, read_table
from explainer.cli import main
from explainer.errors import InputError
from explainer.samples import SAMPLES
from explainer.utils import size_limits

ORDERS, KEY = SAMPLES["Orders"].path, "Customer ID"
FIT = ["fit", str(ORDERS), "-k4", "--method=cart"]


@pytest.fixture(scope="module")
def lines():
    return pd.read_csv(ORDERS)


@pytest.fixture(scope="module")
def model(lines):
    return explain(lines, 4, per=KEY, method="cart")


def test_a_log_that_is_not_rolled_up_gets_a_note(capsys):
    for command in (FIT, ["inspect", str(ORDERS)]):
        assert main(command) == 0
        printed = "".join(capsys.readouterr())
        assert "lines of 400 customers" in printed
        assert "--per 'Customer ID'" in printed


def test_the_labelled_file_has_one_row_a_customer(lines, model, tmp_path, capsys):
    saved, fitted, labelled = (str(tmp_path / name) for name in ("m.json", "a.csv", "b.csv"))
    assert main([*FIT, "--per", KEY, "--save", saved, "--labels", fitted, "--json"]) == 0
    printed, notes = capsys.readouterr()
    assert json.loads(printed)["rows"] == 400
    assert notes.count("Left out 59 lines") == 1
    assert "--per" not in notes
    customers = pd.read_csv(fitted)
    assert customers[KEY].tolist() == lines[KEY].dropna().unique().tolist()
    by_line = lines[KEY].map(customers.set_index(KEY)["cluster"]).fillna(0).tolist()
    assert load(saved).predict(lines).tolist() == model.predict(lines).tolist() == by_line
    assert load(saved).predict(customers).tolist() == customers["cluster"].tolist()
    assert main(["label", saved, str(ORDERS), "-o", labelled]) == 0
    pd.testing.assert_frame_equal(pd.read_csv(labelled), customers)


def test_shuffled_lines_give_the_same_segments(lines, model):
    shuffled = lines.sample(frac=1, random_state=0)
    other = explain(shuffled, 4, per=KEY, method="cart")
    assert list(map(str, other.rules)) == list(map(str, model.rules))
    assert other.predict(shuffled).tolist() == model.predict(lines)[shuffled.index].tolist()


def test_lines_without_any_customer_get_no_segment(lines, model):
    assert model.predict(lines[lines[KEY].isna()]).tolist() == [0] * 59


def test_a_sample_holds_whole_customers(model, tmp_path, capsys):
    saved, labelled = str(tmp_path / "m.json"), str(tmp_path / "a.csv")
    assert main([*FIT, "--per", KEY, "--sample=200", "--save", saved, "--labels", labelled]) == 0
    assert "sample of 200 of the 400 customers" in capsys.readouterr().err
    assert load(saved).node_rows[0] == 200
    orders = model.table.frame["Orders"]
    assert pd.read_csv(labelled)["Orders"].tolist() == orders.tolist()
    mean = next(profile.means[0] for profile in load(saved).profiles if profile.column == "Orders")
    assert mean == pytest.approx(orders.mean(), rel=0.15)


def test_a_log_that_is_too_large_is_sent_to_the_database(monkeypatch, capsys):
    monkeypatch.setattr(size_limits, "MAX_ROWS", 1_000)
    assert main([*FIT, "--per", KEY, "--sample=200"]) == 2
    message = capsys.readouterr().err
    assert "more than 1,000 rows" in message
    assert "`explainer sql`" in message
    assert "--sample" not in message


def test_the_python_function_takes_a_customer_and_refuses_a_line(lines, model, tmp_path):
    model.export(tmp_path / "rules.py")
    exec((tmp_path / "rules.py").read_text(encoding="utf-8"), names := {})
    found = [names["segment"](row) for row in model.table.frame.to_dict("records")]
    assert found == model.predict(model.table).tolist()
    with pytest.raises(ValueError, match="one row per customer"):
        names["segment"](lines.iloc[0])


@pytest.mark.parametrize(
    ("damage", "place"),
    [
        (lambda recipe: recipe["roles"].update(amount=None), r"measures\[2\]"),
        (lambda recipe: recipe["measures"][0].update(statistic="median"), "statistic"),
        (lambda recipe: recipe["measures"][2].update(decimals=400), "decimals"),
        (lambda recipe: recipe["measures"].pop(1), "measures must"),
        (lambda recipe: recipe.update(date_format="'; --"), "date_format"),
    ],
)
def test_a_damaged_roll_up_is_refused(model, tmp_path, damage, place):
    model.save(path := tmp_path / "m.json")
    assert load(path).preparation.roll_up == model.preparation.roll_up
    document = json.loads(path.read_text(encoding="utf-8"))
    damage(document["roll_up"])
    path.write_text(json.dumps(document), encoding="utf-8")
    with pytest.raises(InputError, match=rf"roll_up\..*{place}"):
        load(path)


def test_a_table_from_read_table_is_rolled_up_alike(model):
    result = explain(read_table(ORDERS), 4, per=KEY, method="cart")
    assert list(map(str, result.rules)) == list(map(str, model.rules))
