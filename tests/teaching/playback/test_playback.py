import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from explainer import read_table
from explainer.charts.build_progress import build_progress
from explainer.charts.build_scatter import build_scatter
from explainer.charts.build_tree import growing_tree
from explainer.export.animation import animation_html
from explainer.reading.reader import as_table
from explainer.samples import SAMPLES
from explainer.settings import Choices, Settings
from explainer.study import Study
from explainer.teaching.playback.draws import first_shared_cut
from explainer.teaching.playback.growing_tree import snapshot_at
from explainer.teaching.playback.narration import narrate, over_budget
from explainer.teaching.playback.run_setup import RunSetup


def setup_of(sample, k=None, choices=None, **options):
    study = Study(read_table(SAMPLES[sample].path))
    settings = Settings(k or SAMPLES[sample].k, effort="quick", choices=choices or Choices())
    return RunSetup(study, settings, **options)


def scatter(playback, position):
    return go.Figure(build_scatter(playback, position))  # which checks every property


def named(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.slow
def test_the_opening_run_shares_at_once_and_fits_its_budget(sample):
    playback = setup_of(sample).playback(1)
    assert first_shared_cut(playback.run) == 1
    assert over_budget(playback) is None
    assert "both sides share" in narrate(playback, 1)


@pytest.mark.parametrize("number", range(1, 6))
@pytest.mark.slow
def test_rows_and_costs_agree_with_following_each_row(number):
    setup = setup_of("Penguins", 6, epsilon=0.12)
    playback, X = setup.playback(number), setup.study.matrix(Choices()).X
    centers, reference_cost = (
        playback.run.centers,
        setup.study.reference(setup.settings).cost,
    )
    node, held = np.zeros(len(X), int), {0: np.arange(6)}

    def nearest():
        distances = ((X[:, None] - centers) ** 2).sum(axis=2)
        best = np.array([held[n][distances[row, held[n]].argmin()] for row, n in enumerate(node)])
        return best, distances[np.arange(len(X)), best].sum()

    for position, cut in enumerate(playback.cuts, 1):
        split, before = cut.split, nearest()[0]
        inside, left = node == split.node, X[:, cut.step.feature] <= split.threshold
        node[inside] = np.where(left, split.left, split.right)[inside]
        held |= {split.left: split.left_centers, split.right: split.right_centers}
        after, cost = nearest()
        across = left != (centers[before, cut.step.feature] <= split.threshold)
        assert list(cut.separated) == list(np.flatnonzero(before != after))
        assert (cut.n_rows, cut.n_separated) == (inside.sum(), (before != after).sum())
        assert cut.n_spared == (inside & across & (before == after)).sum()
        assert list(playback.centers_after(position)) == list(after)
        assert playback.costs[position] == pytest.approx(cost / reference_cost)
    assert playback.costs[0] == pytest.approx(1)
    assert playback.costs[-1] == pytest.approx(playback.run.cost(X) / reference_cost)


@pytest.mark.parametrize("sample", ["Shoppers", "Machines"])
@pytest.mark.parametrize("epsilon", ["wide", "paper"])
@pytest.mark.slow
def test_the_strip_is_drawn_at_its_true_width_in_the_columns_units(sample, epsilon):
    playback = setup_of(sample, epsilon=epsilon).playback(1)
    for position, cut in enumerate(playback.cuts, 1):
        figure, feature = scatter(playback, position), playback.features[cut.step.feature]
        axis = "x" if figure.layout.xaxis.title.text == feature.name else "y"
        assert axis == "x" or len(playback.features) == 2
        edges = cut.split.threshold + np.array([-1, 1]) * cut.split.half_width
        assert sorted(set(named(figure, "strip")[axis])) == pytest.approx(feature.to_own(edges))
        assert len(named(figure, "shared center").x) == len(cut.split.shared)
        if epsilon == "paper":
            assert "magnified" in figure.layout.annotations[0].text


@pytest.mark.parametrize("unit, offset", [(1, 0), (1e-9, 0), (1e20, 0), (1, 1.7e9), (-1e-3, -50)])
def test_each_row_is_drawn_within_a_tenth_of_a_pixel_whatever_its_units(unit, offset):
    X = np.random.default_rng(0).normal(size=(60, 2)) * unit + offset
    study = Study(as_table(pd.DataFrame(X, columns=["a", "b"])))
    layout = scatter(RunSetup(study, Settings(3)).playback(1), 0).layout
    paths = "".join(shape.path for shape in layout.shapes)
    drawn = np.array(re.findall("M(.*?),(.*?)Z", paths), dtype=float)
    pixel = np.ptp([layout.xaxis.range, layout.yaxis.range], axis=1) / 2_000
    assert (np.abs(np.sort(drawn, axis=0) - np.sort(X, axis=0)) <= pixel / 10).all()


@pytest.mark.slow
def test_the_magnified_strip_holds_the_cells_centers_that_lie_in_its_range():
    playback, shown = setup_of("Customers", 30, epsilon=0.02).playback(1), 0
    for position in range(1, playback.last):
        figure = scatter(playback, position)
        if figure.layout.annotations:
            cell, inset = (trace for trace in figure.data if trace.mode == "markers+text")
            low, high = figure.layout.xaxis2.range
            near = [name for name, x in zip(cell.text, cell.x, strict=True) if low <= x <= high]
            assert list(inset.text) == near
            shown += len(near)
    assert shown


def test_nodes_keep_their_places_and_a_shared_center_is_marked_in_both_children():
    playback = setup_of("Shoppers").playback(1)
    final = {node.number: (node.x, node.y) for node in snapshot_at(playback, playback.last).nodes}
    for position in range(playback.last):
        nodes = snapshot_at(playback, position).nodes
        assert len(nodes) == 2 * position + 1
        assert all((node.x, node.y) == final[node.number] for node in nodes)
    shared = (int(playback.cuts[0].split.shared[0]), True)
    assert [shared in node.chips for node in snapshot_at(playback, 1).nodes] == [False, True, True]


def test_a_large_tree_is_shown_around_the_current_cut():
    playback = setup_of("Machines", 30).playback(1)
    for position in range(1, playback.last):
        layout = snapshot_at(playback, position)
        assert len(layout.nodes) <= 15
        assert [node.active and bool(node.question) for node in layout.nodes].count(True) == 1


def test_a_step_that_splits_several_leaves_shows_them_in_turn():
    playback = setup_of("Shoppers", 20).playback(1)
    first = next(p for p, cut in enumerate(playback.cuts, 1) if len(cut.step.splits) > 1)
    assert "here is the first" in narrate(playback, first)
    assert "The same draw" in narrate(playback, first + 1)


def test_a_run_over_budget_says_that_the_bound_is_on_the_average():
    assert "average" in over_budget(setup_of("Shoppers", epsilon=0.4).playback(1))


def test_the_progress_lines_grow_in_place_and_meet_their_levels():
    playback = setup_of("Shoppers").playback(1)
    early, late = (
        ElementTree.fromstring(build_progress(playback, at)) for at in (2, playback.last)
    )
    assert "".join(early[0][0].itertext()) == f"Leaves: 3 of {playback.budget}"
    for before, after in zip(early.iter("polyline"), late.iter("polyline"), strict=True):
        assert before.get("points").split() == after.get("points").split()[:3]
    leaves, cost = (
        [float(point.split(",")[1]) for point in line.get("points").split()]
        for line in late.iter("polyline")
    )
    budget, reference = (float(line.get("y1").removesuffix("%")) for line in late.iter("line"))
    per_leaf = leaves[1] - leaves[0]
    assert 1 + (budget - leaves[0]) / per_leaf == pytest.approx(playback.budget, abs=0.01)
    assert cost[0] == reference > cost[-1]


def test_one_far_center_does_not_choose_the_upright_axis():
    random = np.random.default_rng(0)
    X = random.normal(size=(300, 3)) + np.arange(300)[:, None] % 4 * [8, 8, 0]
    X[0, 2] = 1_000
    study = Study(as_table(pd.DataFrame(X, columns=["a", "b", "far"])))
    analysis = study.analysis(Settings(5, effort="quick", choices=Choices(scale="none")))
    layout = scatter(RunSetup(study, analysis.settings).playback(1), 0).layout
    assert {layout.xaxis.title.text, layout.yaxis.title.text} == {"a", "b"}


def test_the_sentence_and_the_tree_give_one_threshold():
    playback = setup_of("Customers").playback(1)
    for position in range(1, playback.last):
        (node,) = (node for node in snapshot_at(playback, position).nodes if node.active)
        assert f"falls at {node.question[1].removeprefix('≤ ')}." in narrate(playback, position)


def test_finding_a_run_that_shares():
    draws = setup_of("Shoppers").draws
    number, cut = draws.next_sharing(1, 0.5, "paper")
    assert first_shared_cut(draws.run(number, 0.5, "paper")) == cut is not None
    assert not any(first_shared_cut(draws.run(n, 0.5, "paper")) for n in range(2, number))


def test_the_seeded_variant_starts_from_more_centers_that_are_rows():
    setup = setup_of("Shoppers", seeded=True)
    playback = setup.playback(1)
    assert (len(playback.run.centers), playback.budget) == (7, 10)
    assert all(
        (c == setup.study.matrix(Choices()).X).all(axis=1).any() for c in playback.run.centers
    )


def test_markup_in_a_column_name_stays_text():
    name = '</script><b>"\\N'
    study = Study(as_table(pd.DataFrame({name: np.random.default_rng(0).normal(size=50)})))
    playback = RunSetup(study, Settings(3)).playback(1)
    assert scatter(playback, 1).layout.xaxis.title.text == '&lt;/script&gt;&lt;b&gt;"\\N'
    assert r'label="</script><b>\"\\N\n≤' in growing_tree(snapshot_at(playback, 1)).source
    assert "</script><b>" not in animation_html(playback)
