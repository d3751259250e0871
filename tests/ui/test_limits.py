import io
import json

import numpy as np
import pandas as pd
import pytest

from explainer import warmup
from explainer.builders.methods import METHODS
from explainer.settings import Settings
from explainer.teaching.instances import sweeps
from explainer.teaching.instances.trials import GreedyTrapSpec, LowerBoundSpec, Trial, run_trial
from explainer.ui import session
from explainer.ui.limits import trial_runner
from explainer.utils.cache import Cache

TABS = [
    "The lower bound",
    "Its cost",
    "Its lemmas",
    "The greedy trap",
    "Who escapes it",
    "Your data",
]


@pytest.fixture(autouse=True)
def short_sweeps(monkeypatch):
    monkeypatch.setattr(sweeps, "TRAP_KS", (11, 21, 41))
    monkeypatch.setattr(sweeps, "GRID_KS", (16, 32, 256))
    monkeypatch.setattr(trial_runner, "_WITHOUT_REQUEST", 0.3)
    monkeypatch.setattr(trial_runner, "_BEFORE_DRAWING", 0.1)


def traces(app):
    assert not app.exception
    assert not app.error
    return json.loads(app.get("plotly_chart")[0].proto.spec)["data"]


def names(app):
    return {trace["name"] for trace in traces(app) if "name" in trace}


@pytest.mark.parametrize("tab", TABS)
def test_each_tab_opens_without_the_kernels(open_page, monkeypatch, tab):
    def run_without_kernels(trial):
        assert not trial.needs_kernels
        return run_trial(trial)

    monkeypatch.setattr(warmup, "is_warm", lambda: False)
    monkeypatch.setattr(trial_runner, "run_trial", run_without_kernels)
    monkeypatch.setattr(trial_runner, "_outcomes", Cache(20_000))
    app = open_page("limits", limits=tab)
    assert traces(app)
    assert [each.label for each in app.tabs if each.get("plotly_chart")] == [tab]


def test_the_first_tab_grows_no_tree_and_states_the_theorems_range(open_page, monkeypatch):
    monkeypatch.setattr(trial_runner, "run_trial", pytest.fail)
    app = open_page("limits")
    assert len(app.get("plotly_chart")) == 2
    assert any("applies only above k = 6.6 × 10¹²" in caption.value for caption in app.caption)


def test_a_delta_without_a_grid_is_replaced_when_k_falls(open_page):
    app = open_page("limits")
    app.select_slider(key="limits_delta").set_value(0.05).run()
    app.select_slider(key="limits_k").set_value(16).run()
    assert traces(app)
    assert app.select_slider(key="limits_delta").value in sweeps.grid_deltas(16)


def test_a_sweep_runs_to_its_end_on_request(open_page, monkeypatch):
    monkeypatch.setattr(trial_runner, "_outcomes", Cache(20_000))
    app = open_page("limits", limits="Who escapes it")
    app.button(key="limits_run").click().run()
    lines = {trace["name"]: trace for trace in traces(app) if "name" in trace}
    assert {name: line["x"] for name, line in lines.items()} == {
        name: [11, 21, 41] for name in ("IMM", "ExKMC", "CART", "Divide-and-Share, raw", "Search")
    }
    assert lines["ExKMC"]["y"][-1] == run_trial(Trial(GreedyTrapSpec(41), "exkmc")).ratio
    assert not app.main.button


def test_the_cost_tab_has_every_method_and_both_shapes(open_page, monkeypatch):
    monkeypatch.setattr(trial_runner, "_WITHOUT_REQUEST", 2)
    monkeypatch.setattr(sweeps, "_GRID_DELTAS", (0.005, 0.02))
    app = open_page("limits")
    app.select_slider(key="limits_k").set_value(16).run()
    app.session_state["limits"] = "Its cost"
    shown = {name.removesuffix(", raw") for name in names(app.run())}
    assert shown == {*(method.title for method in METHODS.values()), *sweeps.SHAPES}


def test_the_lemmas_are_checked_on_the_chosen_instance(open_page):
    app = open_page("limits", limits="Its lemmas")
    app.select_slider(key="limits_k").set_value(16).run()
    table = next(text.value for text in app.main.markdown if text.value.startswith("|"))
    rows = dict(line.strip("| ").split(" | ", 1) for line in table.splitlines()[2:])
    assert rows["Planted cost"].startswith("2 |")  # 2 × 16 × 9 / 12²
    assert "holds" in rows["Planted cost"]
    assert "fails" in rows["Fewest centers damaged by a first cut"]


def test_the_worst_case_chart_holds_prices_only(open_page):
    app = open_page("limits", limits="Your data")
    shown = [trace["x"][1] for trace in traces(app)]
    own = app.session_state["sources"]["Shoppers"].study.analysis(Settings(5)).fit.price
    trapped = run_trial(Trial(GreedyTrapSpec(81), "exkmc"))
    assert shown[:2] == [1, own]
    assert trapped.price in shown
    assert trapped.ratio not in shown


@pytest.mark.parametrize(
    ("tab", "spec"),
    [("The lower bound", LowerBoundSpec(256, 0.005)), ("The greedy trap", GreedyTrapSpec(41))],
)
def test_an_instance_becomes_the_current_data(open_page, tab, spec):
    app = open_page("limits", limits=tab)
    app.button(key="limits_load").click().run()
    state, instance = app.session_state, spec.build()
    assert not app.exception
    assert app.get("graphviz_chart"), "the Build page is open"
    assert (state["sample"], state["k"], state["delta"]) == (session.OWN_DATA, spec.k, spec.delta)

    source = state["sources"][session.OWN_DATA]
    matrix = source.study.matrix(source.choices)
    reference = source.study.reference(Settings(spec.k, choices=source.choices))
    centers = [f.to_own(reference.centers[:, i]) for i, f in enumerate(matrix.preparation.features)]
    np.testing.assert_allclose(np.column_stack(centers), instance.centers)
    assert np.array_equal(matrix.values, instance.X)
    assert np.array_equal(matrix.weights, instance.weights)
    assert reference.cost == pytest.approx(instance.planted_cost)


def test_loading_warns_that_it_replaces_an_upload(open_page):
    app = open_page("limits")
    assert not any("replaces" in caption.value for caption in app.caption)
    app.session_state["sources"][session.OWN_DATA] = session.DataSource.read(
        b"a,b\n1,2\n3,5\n", "mine"
    )
    assert any("replaces your own table, mine" in caption.value for caption in app.run().caption)


def test_the_download_holds_the_rows_and_their_weights():
    grid = LowerBoundSpec(32, 0.005).build()
    frame = pd.read_csv(io.StringIO(grid.csv()))
    assert np.array_equal(frame.pop("weight"), grid.weights)
    np.testing.assert_allclose(frame, grid.X, rtol=1e-14)
