"""An order log in the app."""

from explainer.samples import SAMPLES
from tests.ui.actions import open_tab, plain, press

MEASURES = ["Days since last order", "Orders", "Total spend"]


def rolled_up(open_page):
    app = open_page("data", sample="Orders", k=4, method="cart")
    assert "The rows are lines of 400 customers" in plain(app.warning[0].value)
    press(app, "One row per customer")
    return app


def source(app):
    return app.session_state["sources"]["Orders"]


def clustered(app):
    return [column.name for column in source(app).study.table.columns if column.used]


def box(app, label):
    return next(each for each in app.selectbox if each.label == label)


def test_one_click_rolls_up_and_the_roles_can_be_changed(open_page):
    app = rolled_up(open_page)
    boxes = [box(app, label) for label in ("Date", "Order", "Amount or price", "Times")]
    assert [b.options[b.value] for b in boxes] == ["Date", "Order no", "Unit price", "Quantity"]
    assert clustered(app) == MEASURES
    box(app, "Date").set_value(0).run()
    assert clustered(app) == MEASURES[1:]
    source(app).read_again(kinds=(("Orders", "category"),))
    assert source(app).study.table.column("Orders").kind == "category"
    assert source(app).study.table.recipe.roles.date is None
    assert not source(app).study.table.column("Average spend").used
    press(app.run(), "Undo")
    assert clustered(app) == ["Quantity", "Unit price"]


def test_the_share_page_rolls_up_another_log(open_page):
    app = rolled_up(open_page).switch_page("pages/share.py").run()
    header, *lines = SAMPLES["Orders"].path.read_bytes().splitlines(keepends=True)
    upload = ("week.csv", b"".join([header, *lines[-60:]]), "text/csv")
    open_tab(app, "share", "Label another file").file_uploader[0].set_value(upload)
    open_tab(app, "share", "Label another file")
    customers = len({line.split(b",")[2] for line in lines[-60:]} - {b""})
    shown = plain(" ".join(element.value for element in [*app.markdown, *app.caption]))
    assert f"up to {customers} customers" in shown
    assert "the segments were found on 365 days" in shown
