"""Where each node of a growing tree is drawn, and what it says.

Positions come from the finished tree, so no node moves as the tree grows. A tree too big to read is
shown a few levels at a time.
"""

from dataclasses import dataclass

from explainer.teaching.playback.cuts import Playback, PlaybackCut
from explainer.teaching.playback.narration import question
from explainer.tree import Tree
from explainer.utils.text import shorten
from explainer.utils.tree_layout import tidy_layout

SLOT, LEVEL = 46, 52  # points from leaf to leaf, and from parent to child
_MAX_LEAVES, _MAX_DEPTH, _WINDOW_DEPTH = 12, 6, 3
_MAX_CHIPS = 6
_LINE_LENGTH = 15


@dataclass(frozen=True)
class DrawnNode:
    number: int
    parent: int | None
    x: float
    y: float  # downwards
    is_left: bool
    question: tuple[str, ...]  # its lines, once the node is split
    # Before the split: each center, and whether the cut above shared it.
    chips: tuple[tuple[int, bool], ...]
    more: int  # centers without a chip
    active: bool


@dataclass(frozen=True)
class TreeSnapshot:
    nodes: tuple[DrawnNode, ...]
    width: float
    height: float
    levels: tuple[int, int] | None  # the depths shown, if not all


def snapshot_at(playback: Playback, position: int) -> TreeSnapshot:
    tree, cut = playback.run.tree, playback.cut_at(position)
    whole = tree.n_leaves <= _MAX_LEAVES and tree.depth.max() <= _MAX_DEPTH
    top, depth = (0, _MAX_DEPTH) if whole else (_window_top(tree, cut), _WINDOW_DEPTH)
    places = _places(tree, top, depth)
    made = {past.split.node: past for past in playback.cuts[:position]}

    nodes = []
    for node, (x, y) in places.items():
        parent = None if node == top else int(tree.parent[node])
        if parent is not None and parent not in made:
            continue
        asks = node in made and int(tree.left[node]) in places
        chips = [] if asks else _chips(playback, made.get(int(tree.parent[node])), node)
        shown = chips if len(chips) <= _MAX_CHIPS else sorted(chips, key=lambda c: not c[1])[:3]
        nodes.append(
            DrawnNode(
                number=node,
                parent=parent,
                x=x,
                y=y,
                is_left=parent is not None and tree.left[parent] == node,
                question=_question(playback, made[node]) if asks else (),
                chips=tuple(shown),
                more=len(chips) - len(shown),
                active=cut is not None and node == cut.split.node,
            )
        )
    width, height = (max(place[axis] for place in places.values()) for axis in (0, 1))
    first = int(tree.depth[top])
    levels = None if whole else (first, first + depth)
    return TreeSnapshot(tuple(nodes), width + SLOT * 0.75, height + LEVEL / 2, levels)


def _window_top(tree: Tree, cut: PlaybackCut | None) -> int:
    node = 0 if cut is None else cut.split.node
    while tree.depth[node] % _WINDOW_DEPTH:
        node = int(tree.parent[node])
    return node


def _places(tree: Tree, top: int, depth: int) -> dict[int, tuple[float, float]]:
    """The (x, y) of each node from `top` down to `depth` levels below it."""
    level = tree.depth - tree.depth[top]
    children = {
        node: ()
        if tree.is_leaf(node) or level[node] == depth
        else (int(tree.left[node]), int(tree.right[node]))
        for node in tree.walk(top)
        if level[node] <= depth
    }

    def breadth(node: int) -> float:
        if children[node]:
            return 0
        return SLOT if tree.is_leaf(node) else 1.6 * SLOT  # room for several chips

    positions, _ = tidy_layout(children, lambda _: LEVEL, breadth)
    return {node: (p.across + SLOT / 4, p.along + LEVEL / 2) for node, p in positions.items()}


def _question(playback: Playback, cut: PlaybackCut) -> tuple[str, str]:
    feature = playback.features[cut.step.feature]
    name, test = question(cut, feature)
    if feature.category is not None:  # a category may be shortened, but never a threshold
        test = shorten(test, _LINE_LENGTH)
    return shorten(name, _LINE_LENGTH), test


def _chips(playback: Playback, above: PlaybackCut | None, node: int) -> list[tuple[int, bool]]:
    if above is None:
        return [(center, False) for center in range(len(playback.run.centers))]
    split, shared = above.split, set(above.split.shared.tolist())
    centers = split.left_centers if node == split.left else split.right_centers
    return [(center, center in shared) for center in centers.tolist()]
