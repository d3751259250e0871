"""A part of the tree as shapes joined by connectors, which follow a box when it is moved."""

from typing import Any

from pptx.enum.shapes import MSO_CONNECTOR, MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR
from pptx.util import Pt

from explainer.describe.outline import NodeBox, Outline
from explainer.export.box_layout import FONT_SIZE, SMALL_FONT_SIZE, PlacedBox, lay_out
from explainer.export.slide_parts import BODY, Area, add_text, fill, paragraphs_of, rgb, write
from explainer.utils.palette import INK, NEUTRAL, PAPER, ink_on

_LEFT_SIDE, _RIGHT_SIDE = 1, 3  # a rectangle's connection sites
_LARGEST_SCALE = 1.4
_MAX_SPREAD = 1.6


def draw_tree(slide: Any, boxes: Outline) -> None:
    layout = lay_out(boxes)
    scale = min(BODY.width / layout.width, BODY.height / layout.height, _LARGEST_SCALE)
    # A deep tree is wider than it is high: spread its rows over the remaining height.
    spread = min(BODY.height / layout.height, _MAX_SPREAD * scale)
    top = BODY.top + (BODY.height - layout.height * spread) / 2

    def area(placed: PlacedBox) -> Area:
        width, height = placed.width * scale, placed.height * scale
        upper = top + placed.middle * spread - height / 2
        return Area(BODY.left + placed.left * scale, upper, width, height)

    shapes = {node: _add_box(slide, area(p), p.box, scale) for node, p in layout.boxes.items()}
    for parent, child, answer in layout.edges():
        line = slide.shapes.add_connector(MSO_CONNECTOR.ELBOW, 0, 0, 0, 0)
        line.begin_connect(shapes[parent.box.node], _RIGHT_SIDE)
        line.end_connect(shapes[child.box.node], _LEFT_SIDE)
        _outline(line, NEUTRAL)
        left, middle = area(child).left, top + child.middle * spread
        beside = Area(left - 27 * scale, middle - 16 * scale, 27 * scale, 15 * scale)
        add_text(slide, beside, [answer], SMALL_FONT_SIZE * scale, centered=True)


def _add_box(slide: Any, area: Area, box: NodeBox, scale: float) -> Any:
    shape = slide.shapes.add_shape(MSO_SHAPE.ROUNDED_RECTANGLE, *area.lengths)
    shape.adjustments[0] = 0.1
    fill(shape, box.colour or PAPER)
    _outline(shape, box.colour or NEUTRAL)
    shape.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    ink, lines = ink_on(box.colour) if box.colour else INK, box.lines + box.small_print
    for index, paragraph in enumerate(paragraphs_of(shape.text_frame, len(lines))):
        bold = index < len(box.lines)
        size = scale * (FONT_SIZE if bold else SMALL_FONT_SIZE)
        write(paragraph, lines[index], size, ink, bold, centered=True)
    return shape


def _outline(shape: Any, colour: str) -> None:
    shape.line.color.rgb, shape.line.width = rgb(colour), Pt(1)
    for effect in shape.element.xpath("p:style/a:effectRef"):
        effect.set("idx", "0")  # the template's shadow
