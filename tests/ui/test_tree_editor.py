import pytest

from explainer.ui import session
from tests.examples import CUSTOMERS, customers
from tests.ui.actions import button, open_tab, pick, plain, press

REPLACED = "This change replaced your edited tree"


@pytest.fixture
def app(open_page):
    return open_page("segments", segments="Tree", sample="Customers", k=5, method="Ex-Greedy")


def words(app):
    assert not app.exception
    return plain("\n".join(element.value for element in (*app.markdown, *app.subheader)))


def run(app):
    return open_tab(app, "segments", "Tree")


def type_threshold(app, factor):
    field = app.number_input(key="typed_threshold")
    field.set_value(threshold := field.value * factor)
    run(app)
    return threshold


def choose(app, label, index=0):
    menu = next(each for each in app.selectbox if each.label == label)
    menu.set_value(index)
    run(app)
    return menu.options[index]


def test_each_edit_tells_its_cost_and_can_be_undone(app):
    found = f"Price {customers().price:.3f}"
    assert found in words(app) and button(app, "Undo").disabled
    type_threshold(app, 1e9)
    assert "All the rows here would go one way" in app.error[0].value

    price = choose(app, "Ask about another column").split()[0]
    assert f"Price {price}" in words(app) and "Changed a question" in words(app)
    press(app, "Undo")
    assert found in words(run(app)) and "edited" not in words(app)

    pick(app, customers(), customers().rules[0].node)
    price = choose(run(app), "Split it by").split()[0]
    assert f"Price {price}" in words(app) and "1 rule more, 1 segment more" in words(app)
    choose(app, "Remove this cut")
    assert found in words(app) and "edited" not in words(app)
    choose(app, "Merge its whole segment into")
    assert "4 segments" in words(app) and "1 segment fewer" in words(app)


def test_the_edited_tree_is_the_one_that_is_compared_and_exported(app):
    threshold = type_threshold(app, 1.25)
    app.switch_page("pages/share.py")
    query = open_tab(app, "share", "SQL").code[0].value
    assert "edited" in query and f"{threshold:g}" in query
    assert "edited rules" in words(app.switch_page("pages/compare.py").run())


def test_a_change_of_k_columns_or_file_can_be_undone(app):
    def undo_brings_back_the_edit():
        assert REPLACED in words(run(app))
        press(app, "Undo the change")
        assert run(app).number_input(key="typed_threshold").value == threshold
        assert REPLACED not in words(app)

    threshold = type_threshold(app, 1.25)
    app.number_input(key="k").set_value(2)
    undo_brings_back_the_edit()
    source = app.session_state["sources"]["Customers"]
    source.choices = session.Choices(columns=("Age",))
    undo_brings_back_the_edit()
    source.read_again(kinds=(("Age", "category"), ("Income", "identifier")))
    undo_brings_back_the_edit()


def test_an_edited_tree_can_be_kept_for_a_new_upload(app):
    def upload(lines):
        cells = "".join(CUSTOMERS.read_text(encoding="utf-8").splitlines(keepends=True)[:lines])
        app.switch_page("pages/data.py").run().text_area(key="pasted").set_value(cells)
        press(app, "Use these cells")
        run(app.switch_page("pages/segments.py"))

    upload(200)
    threshold = type_threshold(app, 1.25)
    upload(150)
    assert REPLACED in words(app)
    press(app, "Keep my tree")
    assert run(app).number_input(key="typed_threshold").value == threshold
    assert REPLACED not in words(app)
