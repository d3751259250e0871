import numpy as np
import pandas as pd
import pytest

from explainer.describe import reasons
from explainer.model.prediction import place
from tests.examples import customers, with_chain

MIXED = ("Age", "Income", "Region", "Uses the app")


def segment_of(model, row):
    return model.tree.cluster[reasons.leaf_of(model, row)] + 1


def test_the_reasons_and_the_move_in_words():
    model = with_chain(customers(3), [(0, 60.0), (1, 50_000.0)])
    row = reasons.typical_row(model) | {"Age": 30.0, "Income": None}
    leaf = reasons.leaf_of(model, row)
    assert reasons.reasons(model, row, leaf) == [
        "Age ≤ 60: it is 30",
        "Income ≤ 50,000 or blank: it is blank",
    ]
    assert [(m.segment, *map(str, m.changes)) for m in reasons.nearest_moves(model, row, leaf)] == [
        (2, "Income from blank to more than 50,000"),
        (1, "Age from 30 to more than 60"),
    ]


@pytest.mark.parametrize("scale", ["standard", "log"])
@pytest.mark.slow
def test_each_move_works_and_no_real_row_of_that_segment_is_nearer(scale):
    model = customers(10, columns=MIXED, scale=scale)
    preparation = model.preparation
    placement = place(model.tree, preparation, model.table)
    X = preparation.to_scaled(preparation.values(placement.parsed))
    for index in range(15):
        row = reasons.row_at(placement.parsed, index)
        assert reasons.leaf_of(model, row) == placement.leaves[index]
        moves = reasons.nearest_moves(model, row, placement.leaves[index])
        assert len(moves) == model.k - 1
        for move in moves:
            moved = row | {change.column: change.after for change in move.changes}
            assert segment_of(model, moved) == move.segment
            end = preparation.to_scaled(preparation.values(pd.DataFrame([moved]).fillna(np.nan)))
            assert move.distance == pytest.approx(np.linalg.norm(end - X[index]), abs=1e-9)
            others = X[placement.segments == move.segment]
            assert move.distance <= np.linalg.norm(others - X[index], axis=1).min() + 1e-9


def test_a_reason_is_true_of_a_blank_that_the_fitted_rows_did_not_have():
    model = with_chain(customers(2), [(0, 60.0)])
    row = reasons.typical_row(model) | {"Age": None}
    (reason,) = reasons.reasons(model, row, reasons.leaf_of(model, row))
    assert reason == "Age ≤ 60 or blank: it is blank"


def test_a_skipped_row_has_no_leaf():
    model = customers(missing="skip")
    assert reasons.leaf_of(model, reasons.typical_row(model) | {"Income": None}) is None


def test_the_typical_row():
    row = reasons.typical_row(customers(4, columns=MIXED))
    assert (row["Age"], row["Uses the app"]) == (39, "yes")
