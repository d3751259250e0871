import pytest

from explainer.compare.bridge import bridge
from explainer.compare.scores import by_method, score_method
from explainer.editing.workbench import Workbench
from explainer.settings import Choices, Settings
from explainer.teaching.playback.run_setup import RunSetup
from tests.teaching.playback.cases import setup_of, study_of


def test_the_prices_are_those_of_the_other_pages():
    setup = setup_of("Shoppers", method="search")
    in_use = setup.study.analysis(setup.settings)
    draw, best, search, kmeans = bridge(setup, setup.run(1), in_use).bars
    assert draw.value == pytest.approx(
        setup.variant_costs(1)["Centers move to their clusters' means"]
    )
    assert (
        best.value == score_method(by_method(setup.study, in_use, "divide_and_share"), in_use).price
    )
    assert (search.value, kmeans.value) == (in_use.model.price, 1)
    assert [bar.label for bar in (draw, best, search, kmeans) if "in use" in bar.note] == ["Search"]


def test_another_method_and_an_edited_tree_get_their_own_bars():
    setup = setup_of("Shoppers", method="imm")
    editor = Workbench().open(setup.study, setup.settings)
    editor.move_threshold(0, 21.5)
    ending = bridge(setup, setup.run(1), editor.analysis, can_search=False)
    imm, edited = ending.bars[2:-1]
    assert (imm.label, imm.value) == ("IMM", pytest.approx(editor.found.model.price))
    assert edited.value == pytest.approx(editor.analysis.model.price)
    assert ("in use" in imm.note, "in use" in edited.note) == (False, True)
    assert "compiled" in ending.caption


def test_it_says_why_one_draw_can_beat_trees_that_have_other_columns():
    choices = Choices(columns=("Visits a month", "Basket"), rule_columns=("Basket",))
    setup = RunSetup(study_of("Shoppers"), Settings(5, method="imm", choices=choices))
    ending = bridge(setup, setup.run(1), setup.study.analysis(setup.settings), can_search=False)
    assert "only the rule columns" in ending.caption
