import re

import pandas as pd
from playwright.sync_api import expect
from pptx import Presentation

from explainer import load, read_table
from explainer.utils.text import shorten
from tests.examples import AWKWARD, CUSTOMERS, awkward, awkward_frame, customers, rule_lines


def visible_text(element):
    """Without what only guides line breaks."""
    return "".join(element.text_content().replace("\u2060", "").split())


def shows(element, text):
    return "".join(text.split()) in visible_text(element)


def open_model(visitor, model, folder):
    model.save(folder / "model.json")
    visitor.open("share?method=CART")
    visitor.tab("Open a saved model")
    visitor.upload(folder / "model.json")
    expect(visitor.main.get_by_text("Opened")).to_be_visible()


def give_rows(visitor, path):
    visitor.tab("Label another file")
    visitor.upload(path)
    expect(visitor.main.locator(".ytick").first).to_be_visible()


def test_an_edited_name_reaches_every_download(visitor, tmp_path):
    visitor.open("segments?sample=Customers&k=5&method=Ex-Greedy")
    expect(visitor.page.get_by_text(re.compile("being compiled|Compiling failed"))).to_have_count(0)
    field = visitor.main.get_by_label("Name of segment 1")
    field.fill("Regulars")
    field.press("Enter")
    visitor.settle()
    visitor.go("Share")
    for button in ("Report (HTML)", "Rows (CSV)", "Tree (SVG)", "Tree (DOT)"):
        assert "Regulars" in visitor.download(button, tmp_path).read_text(encoding="utf-8")
    deck = Presentation(visitor.download("Slides (PowerPoint)", tmp_path))
    assert any(slide.shapes.title.text.startswith("1. Regulars – ") for slide in deck.slides)
    model = load(visitor.download("Model (JSON)", tmp_path))
    rows = pd.read_excel(visitor.download("Rows (Excel)", tmp_path), engine="calamine")
    assert rows["cluster"].tolist() == model.predict(read_table(CUSTOMERS)).tolist()
    assert set(rows.query("cluster == 1")["segment"]) == {model.names[0]} == {"Regulars"}


def test_a_presenter_opens_a_model_and_explains_one_customer(visitor, tmp_path):
    model = customers()
    open_model(visitor, model, tmp_path)
    give_rows(visitor, CUSTOMERS)
    visitor.go("Segments")
    visitor.tab("Why this row?")
    segments = model.predict(model.table)
    row = int((segments != segments[0]).argmax())
    field = visitor.main.get_by_role("textbox", name="Customer ID")
    field.fill(model.table.original["Customer ID"][row])
    field.press("Enter")
    expect(visitor.main.locator(".segment-heading")).to_contain_text(model.names[segments[row] - 1])
    expect(visitor.main.get_by_text("The smallest change")).to_be_in_viewport()


def test_awkward_text_is_shown_as_it_is(visitor, tmp_path):
    model = awkward()
    awkward_frame().to_csv(tmp_path / "rows.csv", index=False)
    open_model(visitor, model, tmp_path)
    give_rows(visitor, tmp_path / "rows.csv")
    assert all(shows(visitor.main.get_by_test_id("stFileUploader"), name) for name in AWKWARD)
    chart = visitor.main.get_by_test_id("stPlotlyChart")
    assert all(shows(chart, shorten(f"{n}. {name}", 40)) for n, name in enumerate(model.names, 1))

    visitor.go("Segments")
    assert all(shows(visitor.main, line) for line in rule_lines(model))
    visitor.tab("Profiles")
    assert all(shows(visitor.main.locator(".profiles"), name) for name in AWKWARD)
    visitor.tab("Why this row?")
    for number in visitor.main.get_by_test_id("stNumberInputField").all()[1:]:
        number.fill("0")
        number.press("Enter")
    visitor.settle()
    assert all(shows(visitor.main.get_by_role("list"), f"{name} ≤ 1.1") for name in AWKWARD)
    picture = visitor.main.get_by_test_id("stGraphVizChart")
    assert all(shows(picture, name) for name in AWKWARD[:7])
    assert visitor.main.locator("img, .katex, a[href='e']").count() == 0
