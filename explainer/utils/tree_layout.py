"""The tidy tree layout under the SVG and the slides."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple


class Position(NamedTuple):
    along: float  # where the node starts, in the direction from the root to the tips
    across: float  # its middle, in the direction from the first tip to the last


def tidy_layout(
    children: Mapping[int, Sequence[int]],
    length: Callable[[int], float],
    breadth: Callable[[int], float],
) -> tuple[dict[int, Position], float]:
    """Put the tips side by side in order, and center each parent between its children.

    `children` has every node, the root first; a tip has no children. `length` and `breadth` give
    the room that a node needs along and across, with any gap. Returns each node's position,
    parents first, and the breadth of the whole tree.
    """
    along, across, total = {}, {}, 0.0
    stack = [(next(iter(children)), 0.0, 0.0)]
    while stack:
        node, along[node], room = stack.pop()
        room = max(room, breadth(node))  # as broad as any ancestor, so that no two nodes overlap
        stack += [(child, along[node] + length(node), room) for child in children[node][::-1]]
        if not children[node]:
            across[node], total = total + room / 2, total + room
    for node in reversed(along):
        if children[node]:
            across[node] = (across[children[node][0]] + across[children[node][-1]]) / 2
    return {node: Position(along[node], across[node]) for node in along}, total
