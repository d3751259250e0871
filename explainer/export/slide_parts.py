"""Slides, and the text boxes and charts on them. Lengths are in points."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from explainer.utils.palette import INK, NEUTRAL
from explainer.utils.wrapping import clip, one_line, wrap

WIDTH, HEIGHT, MARGIN = 960, 540, 40
_FONT = "Arial"  # every system has it or a font of equal widths, so lines break as planned
_LETTER = 0.53  # an ordinary letter's width, as a share of the font size; a high estimate
_LINE, _GAP = 1.2, 0.5  # a line's height and the space after a paragraph, in the same unit
_INDENT = 36  # of a paragraph at level 1, in the default template
_TITLE_ONLY = 5  # the index of that layout in the default template


class Area(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> list[Pt]:
        return [Pt(length) for length in self]


TITLE = Area(MARGIN, 20, WIDTH - 2 * MARGIN, 60)
BODY = Area(MARGIN, 92, WIDTH - 2 * MARGIN, HEIGHT - 92 - 24)


def new_deck() -> Any:
    """A widescreen deck with one layout of that size, so that slides added by hand match."""
    deck = Presentation()
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    kept = deck.slide_layouts[_TITLE_ONLY]
    for layout in [layout for layout in deck.slide_layouts if layout != kept]:
        deck.slide_layouts.remove(layout)
    title = kept.placeholders[0]
    title.left, title.top, title.width, title.height = TITLE.lengths
    deck.core_properties.last_modified_by = deck.core_properties.comments = ""
    return deck


def add_slide(deck: Any, title: str) -> Any:
    slide = deck.slides.add_slide(deck.slide_layouts[0])
    size = 28 if len(wrap(title, _room(TITLE, 28) * 0.9)) == 1 else 20
    frame = slide.shapes.title.text_frame
    frame.margin_left = frame.margin_right = 0
    fitted = clip(title, 1.7 * _room(TITLE, size))
    write(frame.paragraphs[0], fitted, size, bold=True)
    return slide


def write(
    paragraph: Any,
    text: str,
    size: float,
    colour: str = INK,
    bold: bool = False,
    centered: bool = False,
) -> None:
    paragraph.alignment = PP_ALIGN.CENTER if centered else PP_ALIGN.LEFT
    for index, line in enumerate(text.split("\n")):
        if index:
            paragraph.add_line_break()
        run = paragraph.add_run()
        run.text = one_line(line)
        run.font.name, run.font.size, run.font.bold = _FONT, Pt(size), bold
        run.font.color.rgb = rgb(colour)


def paragraphs_of(frame: Any, number: int) -> list[Any]:
    """Clear a text frame's margins, and give it this many paragraphs."""
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    return [frame.paragraphs[0], *(frame.add_paragraph() for _ in range(number - 1))]


def add_text(slide: Any, area: Area, texts: Sequence[str], size: float, **style: Any) -> None:
    """A text that starts with a tab is indented."""
    frame = slide.shapes.add_textbox(*area.lengths).text_frame
    frame.vertical_anchor = MSO_ANCHOR.TOP
    for paragraph, text in zip(paragraphs_of(frame, len(texts)), texts, strict=True):
        write(paragraph, text, size, **style)
        paragraph.level = int(text.startswith("\t"))
        paragraph.space_after = Pt(size * _GAP)


def height_of(text: str, area: Area, size: float) -> float:
    """Of one paragraph, with the space after it."""
    return (len(wrap(text, _room(area, size))) * _LINE + _GAP) * size


def paginate(texts: Sequence[str], area: Area) -> tuple[int, list[list[str]]]:
    """The largest font size that fits, and the pages. Only the smallest size may need several."""
    for size in (20, 18, 16, 14, 13):
        pages: list[list[str]] = [[]]
        used, most = 0.0, int(area.height / size / _LINE) - 1
        for text in texts:
            tab = "\t" * text.startswith("\t")
            room = _room(area._replace(width=area.width - _INDENT * len(tab)), size)
            lines = [line for row in text.split("\n") for line in wrap(row, room)]
            for start in range(0, len(lines), most):
                piece = lines[start : start + most]
                if (used := used + (len(piece) * _LINE + _GAP) * size) > area.height:
                    pages.append([])
                    used = (len(piece) * _LINE + _GAP) * size
                pages[-1].append(text if len(lines) <= most else tab + "\n".join(piece))
        if len(pages) == 1:
            break
    return size, pages


def add_bars(
    slide: Any, area: Area, series: str, bars: Sequence[tuple[str, float, str]], number_format: str
) -> Any:
    """An editable bar chart of (label, value, colour), from the top down."""
    data = CategoryChartData(number_format=number_format)
    # The space keeps the chart's own workbook from taking a label for a formula or a link.
    data.categories = [f" {one_line(label)}" for label, _, _ in bars]
    data.add_series(series, [value for _, value, _ in bars])
    chart = slide.shapes.add_chart(XL_CHART_TYPE.BAR_CLUSTERED, *area.lengths, data).chart
    chart.has_legend = chart.has_title = False
    chart.font.name, chart.font.size, chart.font.color.rgb = _FONT, Pt(13), rgb(INK)
    chart.value_axis.visible = chart.value_axis.has_major_gridlines = False
    labels = chart.category_axis
    labels.reverse_order, labels.major_tick_mark = True, XL_TICK_MARK.NONE
    labels.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    labels.format.line.color.rgb = rgb(NEUTRAL)
    plot = chart.plots[0]
    plot.gap_width, plot.vary_by_categories = 50, False
    plot.series[0].invert_if_negative = False
    fill(plot.series[0].format, bars[0][2])
    if len({colour for _, _, colour in bars}) > 1:
        for point, (_, _, colour) in zip(plot.series[0].points, bars, strict=True):
            fill(point.format, colour)
    return chart


def fill(shape: Any, colour: str) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = rgb(colour)


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour.removeprefix("#"))


def _room(area: Area, size: float) -> float:
    return area.width / size / _LETTER
