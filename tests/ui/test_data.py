from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager

from explainer import explain, read_table
from explainer.samples import SAMPLES
from tests.ui.actions import open_tab, plain, press

PENGUINS = SAMPLES["Penguins"].path.read_bytes()


def upload(app, name, content):
    app.file_uploader[0].set_value((name, content, "text/csv")).run()
    assert not app.exception


def choose(app, tab, label, option):
    box = next(box for box in open_tab(app, "data", tab).selectbox if box.label == label)
    box.set_value(next(i for i, text in enumerate(box.options) if text.startswith(option)))
    open_tab(app, "data", tab)


def text(app):
    return plain(" ".join(element.value for element in app.markdown))


def test_a_first_visit_shows_a_result_and_a_suggested_k(open_page):
    shown = text(open_page("data"))
    assert explain(read_table(SAMPLES["Shoppers"].path), 5).headline in shown
    assert "**Suggested k: 5**" in shown


def test_an_upload_and_its_choices_are_kept_after_page_switches(open_page):
    app = open_page("data")
    upload(app, "birds.csv", PENGUINS)
    press(app, "Add the categories")
    app.number_input(key="k").set_value(3).run()
    app.switch_page("pages/compare.py").run().switch_page("pages/data.py").run()
    assert "**birds.csv**: 344 rows, with 7 of 7 columns" in text(app)
    assert app.session_state["k"] == 3


def test_streamlit_is_told_to_drop_an_upload(open_page, monkeypatch):
    dropped = []
    monkeypatch.setattr(MemoryUploadedFileManager, "remove_session_files", dropped.append)
    upload(open_page("data"), "birds.csv", PENGUINS)
    assert len(dropped) == 1


def test_uploads_work_without_streamlits_private_call(open_page, monkeypatch):
    monkeypatch.setattr(MemoryUploadedFileManager, "remove_session_files", None)
    app = open_page("data")
    upload(app, "birds.csv", PENGUINS)
    assert "**birds.csv**" in text(app)


def test_a_failed_upload_leaves_the_previous_table(open_page):
    app = open_page("data")
    upload(app, "birds.csv", PENGUINS)
    upload(app, "nothing.csv", b"")
    assert "empty" in app.error[0].value
    assert "**birds.csv**" in text(app)


def test_pasted_cells_are_a_table(open_page):
    app = open_page("data", k=2)
    app.text_area(key="pasted").set_value("a\tb\n1,5\t20\n2,5\t31\n9,5\t17\n8,25\t44\n")
    press(app, "Use these cells")
    assert "**pasted cells**: 4 rows" in text(app)


def test_choosing_no_column_gives_a_message_and_can_be_undone(open_page):
    app = open_page("data")
    before = text(app)
    press(app, "Untick all")
    assert "Choose at least one" in app.error[0].value
    press(app, "Back to the suggested columns")
    assert not app.error
    assert text(app) == before


def test_an_assumption_about_the_file_can_be_changed(open_page):
    app = open_page("data", k=2)
    upload(app, "amounts.csv", b"amount;n\n1.234;7\n2.500;3\n9.750;4\n")
    for option, first in (("Comma", 1234), ("Point", 1.234)):
        choose(app, "Reading the file", "Decimal mark", option)
        assert app.session_state["sources"]["Your data"].study.table.frame.amount[0] == first


def test_a_label_column_sets_k(open_page):
    app = open_page("data", sample="Penguins", k=5)
    choose(app, "Preparation", "Explain clusters that you already have", "species")
    assert explain(read_table(PENGUINS), labels="species").headline in text(app)
    assert app.number_input(key="k").disabled


def test_extreme_rows_are_listed_and_the_standard_scale_offers_another(open_page):
    app = open_page("data", k=2)
    upload(app, "spend.csv", b"spend\n" + b"".join(b"%.2f\n" % 1.05**n for n in [*range(99), 250]))
    assert not app.warning
    captions = plain(" ".join(caption.value for caption in app.caption))
    assert "Extreme values of “spend” count as less extreme" in captions
    assert app.dataframe[0].value["Extreme value"].to_dict()[100] == "spend: 198,300.94"

    choose(app, "Preparation", "Scale", "Standard")
    assert "extreme rows" in app.warning[0].value
    press(app, "Use the log scale")
    assert not app.warning
    assert app.session_state["sources"]["Your data"].choices.scale == "log"


def test_the_caveats_stand_below_the_headline(open_page):
    app = open_page("data", method="imm")
    assert "no real clusters" not in text(app)
    upload(app, "even.csv", b"x\n" + b"".join(b"%d.5\n" % (n * 7 % 200) for n in range(200)))
    assert "no real clusters" in text(app)


def test_an_order_can_be_changed_for_all_like_columns_and_removed(open_page):
    app = open_page("data", sample="Survey", method="imm")

    def orders(answers):
        app.multiselect[0].set_value(answers)
        press(app, "Use this order")
        table = app.session_state["sources"]["Survey"].study.table
        return [list(table.column(name).order) for name in ("Punctuality", "Comfort", "Fares")]

    found = app.multiselect[0].value
    assert found[0] == "Very dissatisfied"
    assert orders(found[::-1]) == [found[::-1]] * 3
    app.checkbox[0].uncheck().run()
    assert orders([]) == [[], found[::-1], found[::-1]]
