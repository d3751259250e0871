"""Slides, and the text on them. Lengths are in points."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE, PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Pt

from explainer.export.deck_template import COVER, TITLE, TITLE_ONLY, TITLE_SIZE, Area
from explainer.utils.wrapping import one_line, wrap

GREY = "#5C6170"  # for small print
LINE = 1.2  # a line's height, as a multiple of the font size
_GAP = 0.5  # the space after a paragraph, in the same unit
_LETTER = 0.53  # an ordinary letter's width, in the same unit; a high estimate
_BOLD = 1.08  # times as wide
_INDENT = 24


def add_slide(deck: Any, title: str, layout: str = TITLE_ONLY) -> Any:
    slide = deck.slides.add_slide(deck.slide_layouts.get_by_name(layout))
    paragraph, size = slide.shapes.title.text_frame.paragraphs[0], TITLE_SIZE
    if len(wrap(title, room(TITLE.width, size, bold=True))) > 2:
        size = 18
    paragraph.text = fitted(title, TITLE.width, size, lines=2, bold=True)
    if size != TITLE_SIZE:
        paragraph.runs[0].font.size = Pt(size)
    for shape in slide.slide_layout.placeholders:  # python-pptx leaves the footer out
        if shape.placeholder_format.type == PP_PLACEHOLDER.SLIDE_NUMBER and layout != COVER:
            number = deepcopy(shape.element)
            number.xpath("p:nvSpPr/p:cNvPr")[0].set("id", str(len(slide.shapes) + 2))
            slide.shapes.element.append(number)
    return slide


def room(width: float, size: float, bold: bool = False) -> float:
    """How many ordinary letters fit on a line."""
    return width / size / _LETTER / (_BOLD if bold else 1)


def fitted(text: str, width: float, size: float, lines: int, bold: bool = False) -> str:
    """The text, cut short if it needs more lines. The slide itself does the wrapping."""
    wrapped = wrap(text, room(width, size, bold), most=lines)
    return " ".join(wrapped) if wrapped[-1].endswith("…") else one_line(text)


def write(
    paragraph: Any,
    text: str,
    size: float,
    colour: str | None = None,
    bold: bool = False,
    centered: bool = False,
) -> None:
    paragraph.alignment = PP_ALIGN.CENTER if centered else PP_ALIGN.LEFT
    paragraph.font.size = Pt(size)  # or an empty paragraph would be as high as the default
    for index, line in enumerate(text.split("\n")):
        if index:
            paragraph.add_line_break()
        run = paragraph.add_run()
        run.text = one_line(line)
        run.font.size, run.font.bold = Pt(size), bold
        if colour:
            run.font.color.rgb = rgb(colour)


def paragraphs_of(frame: Any, number: int, anchor: MSO_ANCHOR = MSO_ANCHOR.TOP) -> list[Any]:
    """Clear a text frame's margins, and give it this many paragraphs."""
    frame.word_wrap, frame.vertical_anchor = True, anchor
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    return [frame.paragraphs[0], *(frame.add_paragraph() for _ in range(number - 1))]


def add_text(slide: Any, area: Area, text: str, size: float, **style: Any) -> None:
    (paragraph,) = paragraphs_of(slide.shapes.add_textbox(*area.lengths).text_frame, 1)
    write(paragraph, text, size, **style)


def add_band(slide: Any, area: Area, colour: str) -> None:
    band = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *area.lengths)
    fill(band, colour)
    band.line.fill.background()


def fill_text(shape: Any, texts: Sequence[str], size: float, bullets: bool = False) -> None:
    """Fill a placeholder. A text that starts with a tab is indented."""
    for paragraph, text in zip(paragraphs_of(shape.text_frame, len(texts)), texts, strict=True):
        paragraph.space_before, paragraph.space_after = Pt(0), Pt(size * _GAP)
        write(paragraph, text, size)
    if bullets:
        return
    for style, text in zip(shape.element.xpath(".//a:p/a:pPr"), texts, strict=True):
        style.attrib.update({"marL": str(Pt(_INDENT * text.startswith("\t"))), "indent": "0"})
        style.xpath("a:spcAft")[0].addnext(OxmlElement("a:buNone"))


def paginate(texts: Sequence[str], area: Area) -> tuple[int, list[list[str]]]:
    """The largest font size that fits, and the pages. Only the smallest size may need several."""
    for size in (20, 18, 16, 14, 13):
        pages: list[list[str]] = [[]]
        used, most = 0.0, int(area.height / size / LINE) - 1
        for text in texts:
            tab = "\t" * text.startswith("\t")
            letters = room(area.width - _INDENT * len(tab), size)
            lines = [line for row in text.split("\n") for line in wrap(row, letters)]
            for start in range(0, len(lines), most):
                piece = lines[start : start + most]
                if (used := used + (len(piece) * LINE + _GAP) * size) > area.height:
                    pages.append([])
                    used = (len(piece) * LINE + _GAP) * size
                pages[-1].append(text if len(lines) <= most else tab + "\n".join(piece))
        if len(pages) == 1:
            break
    return size, pages


def fill(shape: Any, colour: str) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = rgb(colour)


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour.removeprefix("#"))
