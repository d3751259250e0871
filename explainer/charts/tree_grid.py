"""An outline's boxes as the cells of a grid, so that the browser can fit them to any width."""

from dataclasses import dataclass

from explainer.describe.outline import NodeBox, Outline


@dataclass(frozen=True)
class Cell:
    box: NodeBox
    column: int  # from 1, as in CSS
    row: int
    rows: int  # one for each tip under the box
    answer: str  # that leads to it; none for the first box


def tree_cells(boxes: Outline) -> list[Cell]:
    """In reading order: a question, all of its Yes branch, then its No branch."""
    tips: dict[int, int] = {}
    for node, box in reversed(boxes.items()):
        tips[node] = sum(tips[child] for child in box.children) or 1
    cells, stack = [], [(next(iter(boxes)), 1, 1, "")]
    while stack:
        node, column, row, answer = stack.pop()
        cells.append(Cell(boxes[node], column, row, tips[node], answer))
        if boxes[node].children:
            yes, no = boxes[node].children
            stack += [(no, column + 1, row + tips[yes], "No"), (yes, column + 1, row, "Yes")]
    return cells
