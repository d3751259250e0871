"""Place an outline's boxes, with the root on the left. The SVG and the deck share this."""

from dataclasses import dataclass

from explainer.describe.outline import LINE_WIDTH, NodeBox, Outline
from explainer.utils.wrapping import width

# In points, for type of FONT_SIZE.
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

    @property
    def height(self) -> float:
        return _height(self.box)

    @property
    def width(self) -> float:
        return _width(self.box)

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
    """Tips are stacked from the top, Yes before No, and a parent sits between its children."""
    left, middle, bottom = {}, {}, 0.0
    stack = [(next(iter(boxes)), 0.0, 0.0)]
    while stack:
        node, indent, room = stack.pop()
        left[node] = indent
        box = boxes[node]
        # A tip's row is as high as its tallest ancestor, so that no two boxes can meet.
        room = max(room, _height(box)) if box.children else max(room - _ROW_GAP, _height(box))
        stack += [(c, indent + _width(box) + _COLUMN_GAP, room) for c in box.children[::-1]]
        if not box.children:
            middle[node] = bottom + room / 2
            bottom += room + _ROW_GAP
    for box in reversed(boxes.values()):
        if box.children:
            middle[box.node] = sum(middle[child] for child in box.children) / 2
    placed = {node: PlacedBox(box, left[node], middle[node]) for node, box in boxes.items()}
    return BoxLayout(placed, max(p.right for p in placed.values()), bottom - _ROW_GAP)


def _width(box: NodeBox) -> float:
    """A question is only as wide as its words, since a page runs out of width first."""
    small = max(map(width, box.small_print)) * SMALL_FONT_SIZE / FONT_SIZE
    letters = max(small, *map(width, box.lines))
    return round(_LETTER_WIDTH * (LINE_WIDTH if box.colour else letters) + _MARGINS)


def _height(box: NodeBox) -> float:
    return len(box.lines + box.small_print) * LINE_HEIGHT + _PADDING
