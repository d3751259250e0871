"""The report, the deck and the tree's pictures."""

import io
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from itertools import combinations
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from pptx import Presentation
from pptx.util import Pt

from explainer import explain, load
from explainer.describe.outline import outline
from explainer.describe.summary import segment_label
from explainer.errors import InputError
from explainer.export.box_layout import lay_out
from explainer.export.formats import FORMATS, document
from explainer.export.slide_parts import BODY, paginate
from tests.examples import AWKWARD, awkward, customers, rule_lines, with_chain


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def squeezed(text):
    return "".join(text.split())


def svg_text(svg):
    return squeezed("".join(e.text for e in ElementTree.fromstring(svg).findall(".//{*}text")))


def assert_shows_the_tree(text, model):
    for box in outline(model).values():
        assert squeezed("".join(box.lines) + box.caption) in text
    assert all(squeezed(name) in text for name in AWKWARD[:7])
    assert text.count("Yes") == text.count("No") == model.tree.n_leaves - 1


def test_the_svg_shows_text_as_it_is():
    assert_shows_the_tree(svg_text(document(awkward(), ".svg")), awkward())


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_shows_the_dots_text_as_it_is():
    drawn = subprocess.run(
        ["dot", "-Tsvg"], input=document(awkward(), ".dot"), capture_output=True, check=True
    )
    assert_shows_the_tree(svg_text(drawn.stdout), awkward())


@pytest.mark.parametrize("model", [awkward, lambda: customers(40)])
def test_no_two_boxes_meet(model):
    layout = lay_out(outline(model()))
    for a, b in combinations(layout.boxes.values(), 2):
        beside = a.right < b.left or b.right < a.left
        assert beside or abs(a.middle - b.middle) > (a.height + b.height) / 2
    assert all(0 <= p.top <= layout.height - p.height for p in layout.boxes.values())


@pytest.mark.slow
def test_the_report_says_everything_as_text_and_fetches_nothing():
    model = awkward()
    page = Page(document(model, ".html").decode())
    for words in (*model.names, *rule_lines(model), model.headline):
        assert words in page.text
    assert not page.tags & {"script", "img", "link", "iframe"}
    assert not page.attributes & {"src", "href"}
    assert "url(" not in page.text


@pytest.mark.slow
def test_the_report_warns_when_there_are_no_clusters():
    even = pd.DataFrame({"x": [n * 0.37 for n in range(300)]})
    assert b"no real clusters" in document(explain(even, 3, method="cart"), ".html")
    assert b"real groups" in document(customers(), ".html")


@pytest.mark.slow
def test_the_deck_is_editable_and_says_everything_as_text():
    model = awkward()
    deck = Presentation(io.BytesIO(document(model, ".pptx")))
    titles = [slide.shapes.title.text for slide in deck.slides]
    assert (titles[0], titles[-1]) == ("8 segments of table", "How the segments were made")
    assert {segment_label(model, number) for number in range(1, 9)} <= set(titles)
    shapes = [shape for slide in deck.slides for shape in slide.shapes]
    text = "".join(shape.text_frame.text for shape in shapes if shape.has_text_frame)
    assert all(squeezed(line) in squeezed(text) for line in rule_lines(model))
    for shape in shapes:
        assert 0 <= shape.left <= deck.slide_width - shape.width
        assert 0 <= shape.top <= deck.slide_height - shape.height
    charts = [shape.chart for shape in shapes if shape.has_chart]
    assert charts[0].plots[0].series[0].values == pytest.approx(model.shares)
    labels = [label.strip() for chart in charts for label in chart.plots[0].categories]
    assert any(label.startswith("=1+1") for label in labels)
    assert len({chart.part.partname for chart in charts}) == len(charts) > 8
    assert len({chart.part.chart_workbook.xlsx_part.partname for chart in charts}) == len(charts)
    for chart in charts:
        book = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob))
        assert {cell.data_type for cell in book.active["A"][1:]} == {"s"}


def test_a_deep_tree_fills_its_slide_in_a_readable_font():
    model = with_chain(replace(customers(), table=None), [(0, age) for age in (60, 50, 40, 30)])
    slide = Presentation(io.BytesIO(document(model, ".pptx"))).slides[1]
    boxes = [shape for shape in slide.shapes if shape.has_text_frame and "row" in shape.text]
    height = max(box.top + box.height for box in boxes) - min(box.top for box in boxes)
    assert len(boxes) == 9
    assert height > 0.75 * Pt(BODY.height)
    assert min(box.text_frame.paragraphs[0].runs[0].font.size for box in boxes) > Pt(11.5)


def test_text_that_cannot_fit_a_slide_continues_on_the_next():
    texts = ["word " * 2_000, *(f"rule {n}" for n in range(50))]
    _, pages = paginate(texts, BODY)
    assert len(pages) > 4
    assert " ".join(" ".join(page) for page in pages).split() == " ".join(texts).split()


def test_control_characters_do_not_break_xml():
    frame = pd.DataFrame({"a\x01b\ufffe": [0.5, 1.5, 8.5, 9.5]})
    model = explain(frame, 2, method="cart").rename({1: "bell\x07"})
    assert "1.bell" in svg_text(document(model, ".svg"))
    assert len(Presentation(io.BytesIO(document(model, ".pptx"))).slides) == 5


@pytest.mark.parametrize("ending", FORMATS)
def test_each_export_works_for_one_segment_with_no_program_on_the_path(
    ending, tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", "")
    customers(1).save(tmp_path / "model")
    rows = customers().table.original.head() if FORMATS[ending].labels_rows else None
    load(tmp_path / "model").export(tmp_path / f"out{ending.upper()}", rows)
    assert (tmp_path / f"out{ending.upper()}").stat().st_size > 80


def test_an_unknown_ending_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.html, .*, \.tsv or \.xlsx\.$"):
        customers().export(tmp_path / "out.pdf")
    with pytest.raises(InputError, match=r"must end in \.csv, \.tsv or \.xlsx\.$"):
        customers().export(tmp_path / "out.html", customers().table)
