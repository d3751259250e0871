"""Cluster on some columns, and write the rules on others."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from explainer import explain, load
from explainer.cli import main
from explainer.describe.summary import method
from explainer.describe.trust import fitted_trust, placed_trust
from explainer.errors import InputError
from explainer.model.json_file import to_json
from explainer.model.prediction import columns_cut, place

BEHAVIOUR, KNOWN = ["Visits", "Basket"], ["Age", "Plan"]


@pytest.fixture(scope="module")
def customers():
    """Age and plan say which of three groups a customer is in, but not for every tenth."""
    rng, group = np.random.default_rng(0), np.repeat([0, 1, 2], 50)
    told = np.where(np.arange(150) % 10, group, (group + 1) % 3)
    return pd.DataFrame(
        {
            "Visits": 10.0 * group + rng.normal(size=150),
            "Basket": 50.0 * (group == 1) + rng.normal(size=150),
            "Age": np.where(told == 0, 25, 55) + rng.integers(10, size=150),
            "Plan": np.where(told == 2, "Pro", "Free"),
        }
    )


def fitted(frame, **options):
    options = {"columns": BEHAVIOUR, "rule_columns": KNOWN, "effort": "quick", **options}
    return explain(frame, 3, 0, **options)


@pytest.mark.parametrize("scale", ["standard", "none"])
@pytest.mark.parametrize("method_name", ["search", "imm", "cart"])
def test_rules_ask_only_what_is_known_and_the_price_is_that_of_the_behaviour(
    customers, method_name, scale
):
    result = fitted(customers, method=method_name, scale=scale)
    assert set(columns_cut(result.tree, result.preparation)) == set(KNOWN)
    assert result.agreement == pytest.approx(0.9)
    X = customers[BEHAVIOUR] / (customers[BEHAVIOUR].std() if scale == "standard" else 1)

    def cost(labels):
        return (X - X.groupby(labels).transform("mean")).pow(2).sum().sum()

    segments = result.predict(customers[KNOWN])
    assert result.price == pytest.approx(cost(segments) / cost(np.repeat([0, 1, 2], 50)))


def test_a_saved_model_needs_only_the_rule_columns_and_still_knows_the_others(customers):
    result = fitted(customers, rule_columns=["Visits", "Plan"])
    again = load(io.StringIO(to_json(result)))
    assert list(again.predict(customers[["Visits", "Plan"]])) == list(result.predict(customers))
    assert "Basket" not in again.sql()
    assert {p.column for p in again.profiles if p.clustered} == set(BEHAVIOUR)
    assert "compared on Visits and Basket" in method(again)[0]
    assert "could ask only about Visits and Plan" in method(again)[0]
    placement = place(again.tree, again.preparation, customers)
    assert placed_trust(placement, 0).is_sound and fitted_trust(result).is_sound


def test_a_new_customer_gets_a_segment_and_an_unknown_one_does_not(customers):
    frame = customers.astype({"Age": float})
    frame.loc[:2, BEHAVIOUR] = np.nan
    frame.loc[3:4, KNOWN] = np.nan
    result = fitted(frame)
    assert list(result.predict(frame)[:6] > 0) == [True] * 3 + [False] * 2 + [True]
    assert result.node_rows[0] == 145
    assert result.notes[0] == "2 rows with no value in any rule column will get no segment."
    assert result.notes[1].startswith("3 rows with no value in any clustered column will get a ")


def test_given_centers_need_only_the_clustered_columns(customers):
    centers = pd.DataFrame({"Visits": [0, 10, 20], "Basket": [0, 50, 0]})
    assert fitted(customers, centers=centers).agreement == pytest.approx(0.9)


def test_too_little_to_ask_gives_fewer_segments_with_a_note(customers):
    result = fitted(customers, rule_columns=["Plan"])
    assert result.notes == ("The rules give 2 segments for the 3 clusters.",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rule_columns": []}, "No column is left for the rules"),
        ({"rule_columns": ["Agee"]}, "Did you mean “Age”"),
        ({"labels": "Plan"}, "“Plan” holds the clusters to explain"),
        ({"outcome": "Age"}, "among the columns for the rules"),
    ],
)
def test_columns_that_cannot_serve_are_refused(customers, options, message):
    with pytest.raises(InputError, match=message):
        fitted(customers, **options)


def test_the_command_line_gives_the_same_rules(customers, tmp_path, capsys):
    customers.to_csv(path := tmp_path / "customers.csv", index=False)
    flags = "-k 3 --delta 0 --effort quick --columns Visits,Basket --rule-columns Age,Plan --json"
    main(["fit", str(path), *flags.split()])
    printed = capsys.readouterr()
    rules = [rule["rule"] for rule in json.loads(printed.out)["rules"]]
    assert rules == list(map(str, fitted(customers).rules))
    assert "Built on 2 columns: Visits and Basket." in printed.err
