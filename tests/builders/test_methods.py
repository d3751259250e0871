import json
import sys
from types import SimpleNamespace

import pytest

from explainer import ExplainableKMeans
from explainer.builders.methods import METHODS, Method
from explainer.cli import main
from explainer.samples import SAMPLES
from explainer.tree import GrowingTree


def grow(task, budgets):
    tree = GrowingTree()
    _, right = tree.split(0, 0, task.X[:, 0].mean())
    tree.cluster[right] = 1
    return iter([tree.freeze()] * len(budgets))


@pytest.fixture
def stump(monkeypatch):
    """A new method: one module, and one entry."""
    monkeypatch.setitem(sys.modules, "stump", SimpleNamespace(grow=grow))
    monkeypatch.setitem(METHODS, "stump", Method("Stump", "One cut", "stump", colour_index=8))


def test_the_library_and_the_command_line_take_a_new_method(stump, capsys):
    model = ExplainableKMeans(2, method="stump").fit([[0], [1], [2], [9]])
    assert model.rules_.value.tolist() == [5, 5]
    assert main(["fit", str(SAMPLES["Shoppers"].path), "-k3", "--method=stump", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["leaves"] == 2


def test_the_pages_offer_and_compare_a_new_method(stump, open_page):
    app = open_page("compare", compare="Methods", method="Stump", effort="quick")
    assert app.subheader[0].value.startswith("These 2 rules")
    assert app.dataframe[0].value.method.iloc[-1] == "Stump (in use)"


def test_the_chart_over_budgets_has_a_line_for_every_method(stump, open_page):
    app = open_page("compare", compare="More rules", effort="quick", k=2)
    figure = json.loads(app.get("plotly_chart")[0].proto.spec)
    assert [trace["name"] for trace in figure["data"][1:]] == [m.title for m in METHODS.values()]


def test_each_method_has_its_own_title_and_colour():
    assert len({method.title for method in METHODS.values()}) == len(METHODS)
    assert len({method.colour for method in METHODS.values()}) == len(METHODS)
