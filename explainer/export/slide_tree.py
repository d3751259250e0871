"""A part of the tree as shapes joined by connectors, which follow a box when it is moved."""

from typing import Any

from pptx.enum.shapes import MSO_CONNECTOR, MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR
from pptx.util import Pt

from explainer.describe.outline import Box, Outline
from explainer.export.layout import BOX_WIDTH, FONT_SIZE, lay_out
from explainer.export.slide_parts import BODY, Area, add_text, fill, paragraphs_of, rgb, write
from explainer.palette import INK, NEUTRAL, PAPER, ink_on

_LEFT_SIDE, _RIGHT_SIDE = 1, 3  # a rectangle's connection sites
_LARGEST_SCALE = 1.4


def draw_tree(slide: Any, boxes: Outline) -> None:
    layout = lay_out(boxes)
    scale = min(BODY.width / layout.width, BODY.height / layout.height, _LARGEST_SCALE)
    top = BODY.top + (BODY.height - layout.height * scale) / 2

    def area(left: float, upper: float, width: float, height: float) -> Area:
        return Area(BODY.left + left * scale, top + upper * scale, width * scale, height * scale)

    shapes = {
        node: _add_box(slide, area(p.left, p.top, BOX_WIDTH, p.height), p.box, FONT_SIZE * scale)
        for node, p in layout.boxes.items()
    }
    for parent, child, answer in layout.edges():
        line = slide.shapes.add_connector(MSO_CONNECTOR.ELBOW, 0, 0, 0, 0)
        line.begin_connect(shapes[parent.box.node], _RIGHT_SIDE)
        line.end_connect(shapes[child.box.node], _LEFT_SIDE)
        _outline(line, NEUTRAL)
        beside = area(child.left - 27, child.middle - 16, 27, 15)
        add_text(slide, beside, [answer], (FONT_SIZE - 1) * scale, centered=True)


def _add_box(slide: Any, area: Area, box: Box, size: float) -> Any:
    shape = slide.shapes.add_shape(MSO_SHAPE.ROUNDED_RECTANGLE, *area.lengths)
    shape.adjustments[0] = 0.1
    fill(shape, box.colour or PAPER)
    _outline(shape, box.colour or NEUTRAL)
    shape.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    ink, lines = ink_on(box.colour) if box.colour else INK, box.lines + box.small_print
    for index, paragraph in enumerate(paragraphs_of(shape.text_frame, len(lines))):
        bold = index < len(box.lines)
        write(paragraph, lines[index], size if bold else 0.92 * size, ink, bold, centered=True)
    return shape


def _outline(shape: Any, colour: str) -> None:
    shape.line.color.rgb, shape.line.width = rgb(colour), Pt(1)
    for effect in shape.element.xpath("p:style/a:effectRef"):
        effect.set("idx", "0")  # the template's shadow
