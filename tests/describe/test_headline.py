import io
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from explainer import explain, load
from explainer.describe.headline import headline, price_sentence
from explainer.model.json_file import to_json
from explainer.reading.reader import read_table
from explainer.settings import Choices, Settings
from explainer.study import Study
from tests.examples import CUSTOMERS, customers, with_chain


@pytest.mark.parametrize("weights", [None, "Age"])
def test_the_structure_kept_is_a_ratio_of_explained_variances(weights):
    settings = Settings(5, method="exgreedy", choices=Choices(weights=weights))
    analysis = Study(read_table(CUSTOMERS)).analysis(settings)
    X = pd.DataFrame(analysis.matrix.X)
    w = pd.Series(analysis.matrix.weights if weights else 1.0, X.index)

    def explained(labels):
        mass = w.groupby(labels).sum()
        means = X.mul(w, axis=0).groupby(labels).sum().div(mass, axis=0)
        return ((means - w @ X / w.sum()) ** 2).sum(axis=1) @ mass

    ratio = explained(analysis.fit.labels) / explained(analysis.fit.reference.labels)
    assert analysis.model.structure_kept == pytest.approx(ratio)
    assert load(io.StringIO(to_json(analysis.model))).headline == headline(analysis.model)


def test_the_headline_leads_with_the_segments_and_their_columns():
    model = with_chain(customers(3), [(1, 50_000.0), (0, 30.0)])
    model = replace(model, structure_kept=0.934, agreement=0.56, price=1.015)
    assert headline(model) == (
        "3 segments, defined by Income and Age, keep 93 % of the structure that k-means finds."
    )
    assert price_sentence(model) == (
        "These 3 rules place 56 % of rows as k-means does, at 1.5 % more cost."
    )
    assert headline(replace(model, explains="labels")) == (
        "3 segments, defined by Income and Age, place 56 % of rows as the given labels do."
    )


def test_a_model_of_format_1_gets_a_headline_without_the_figure():
    model = load(Path(__file__).parents[1] / "fixtures" / "model_format_1.json")
    assert model.headline.startswith(f"{model.k} segments are defined by ")


def test_one_segment_has_no_structure_to_keep():
    assert explain(pd.DataFrame({"x": [1.5, 2.5]}), 1).headline == "1 segment holds every row."
