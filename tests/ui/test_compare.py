from explainer.builders.methods import METHODS
from explainer.settings import Settings
from explainer.ui.compare.theory_tabs import drawn_trees
from explainer.utils.cache import is_cached
from tests.ui.actions import button, open_tab, press


def test_every_method_is_listed_and_can_be_picked(open_page):
    app = open_page("compare", sample="Customers", compare="Methods")
    table = app.dataframe[0].value
    assert list(table.method) == ["Search (in use)", *[m.title for m in METHODS.values()][1:]]
    assert table.price.idxmin() == 0
    press(app, "IMM")
    assert app.session_state["method"] == "imm"
    assert app.subheader[0].value.startswith("These 5 rules")


def test_only_the_open_tab_is_computed(open_page):
    app = open_page("compare")
    study, settings = app.session_state["sources"]["Shoppers"].study, Settings(5)
    assert not is_cached(drawn_trees, study.analysis(settings))
    open_tab(app, "compare", "Random draws")
    assert is_cached(drawn_trees, study.analysis(settings))


def test_slow_comparisons_wait_to_be_asked_for(open_page):
    app = open_page("compare", k=41, effort="quick", compare="Methods")
    assert not app.dataframe
    button(app, "Run all methods").click()
    assert len(open_tab(app, "compare", "Methods").dataframe[0].value) == len(METHODS)


def test_regions_that_would_mislead_start_switched_off(open_page):
    assert open_page("compare", sample="Penguins", k=3).main.toggle[0].value
    assert not open_page("compare", sample="Customers", k=5).main.toggle[0].value
