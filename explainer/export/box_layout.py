"""Place an outline's boxes, with the root on the left. The SVG and the deck share this."""

from dataclasses import dataclass

from explainer.describe.outline import LINE_WIDTH, NodeBox, Outline
from explainer.utils.tree_layout import tidy_layout
from explainer.utils.wrapping import width

# Lengths are in points, and suit text of FONT_SIZE.
FONT_SIZE = 12
SMALL_FONT_SIZE = 11
LINE_HEIGHT = 15
_LETTER_WIDTH = 6.67
_MARGINS = 16
_COLUMN_GAP = 54
_ROW_GAP = 8
_PADDING = 10


@dataclass(frozen=True)
class PlacedBox:
    box: NodeBox
    left: float
    middle: float
    width: float
    height: float

    @property
    def top(self) -> float:
        return self.middle - self.height / 2

    @property
    def right(self) -> float:
        return self.left + self.width


@dataclass(frozen=True)
class BoxLayout:
    boxes: dict[int, PlacedBox]
    width: float
    height: float

    def edges(self) -> list[tuple[PlacedBox, PlacedBox, str]]:
        return [
            (parent, self.boxes[child], answer)
            for parent in self.boxes.values()
            for child, answer in zip(parent.box.children, ("Yes", "No"), strict=False)
        ]


def lay_out(boxes: Outline) -> BoxLayout:
    """The boxes without children are stacked from the top, Yes before No."""
    positions, height = tidy_layout(
        {node: box.children for node, box in boxes.items()},
        length=lambda node: _width(boxes[node]) + _COLUMN_GAP,
        breadth=lambda node: _height(boxes[node]) + (0 if boxes[node].children else _ROW_GAP),
    )
    placed = {}
    for node, box in boxes.items():
        left, middle = positions[node].along, positions[node].across - _ROW_GAP / 2
        placed[node] = PlacedBox(box, left, middle, _width(box), _height(box))
    return BoxLayout(placed, max(p.right for p in placed.values()), height - _ROW_GAP)


def _width(box: NodeBox) -> float:
    """A question is only as wide as its words, since a page runs out of width first."""
    small = max(map(width, box.small_print)) * SMALL_FONT_SIZE / FONT_SIZE
    letters = max(small, *map(width, box.lines))
    return round(_LETTER_WIDTH * (LINE_WIDTH if box.colour else letters) + _MARGINS)


def _height(box: NodeBox) -> float:
    return len(box.lines + box.small_print) * LINE_HEIGHT + _PADDING
