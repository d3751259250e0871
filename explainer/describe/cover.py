"""Cover a segment with few, wide boxes: two-level logic minimization, in the manner of Espresso.

The tree's cuts divide each column into pieces: the intervals between its thresholds, or the
categories that it asks about and one piece for every other value. A set of pieces is a bit mask,
and so is a set of leaves. No step looks at rows, so the result holds for any row.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import and_, or_

from explainer.features.bounds import Bounds
from explainer.features.preparation import Preparation
from explainer.tree import NONE, Tree

Box = dict[str, int]  # the pieces allowed in each column; a column that is absent allows all


@dataclass(frozen=True)
class Pieces:
    """One column's pieces. Piece i ends at cut i, or is its category; the last is the rest."""

    cuts: tuple[tuple[int, float], ...]  # (feature, threshold), in ascending order
    ordered: bool

    @property
    def everything(self) -> int:
        return (2 << len(self.cuts)) - 1

    def left_of(self, cut: tuple[int, float]) -> int:
        piece = 1 << self.cuts.index(cut)
        return 2 * piece - 1 if self.ordered else self.everything & ~piece

    def bounds(self, mask: int) -> Bounds:
        """For categories, those that are allowed; or, if the rest is, those that are not."""
        if self.ordered:
            edges = [-math.inf, *(threshold for _, threshold in self.cuts), math.inf]
            return {self.cuts[0][0]: (edges[min(_bits(mask))], edges[mask.bit_length()])}
        if mask >> len(self.cuts):
            return {self.cuts[i][0]: (-math.inf, 0.0) for i in _bits(self.everything & ~mask)}
        return {self.cuts[i][0]: (0.0, math.inf) for i in _bits(mask)}


class Partition:
    """A tree's leaves as boxes."""

    def __init__(self, tree: Tree, preparation: Preparation) -> None:
        cuts: dict[int, tuple[str, tuple[int, float]]] = {}
        for node in tree.walk():
            if (index := int(tree.feature[node])) != NONE:
                feature = preparation.features[index]
                threshold = float(tree.threshold[node]) if feature.category is None else 0.0
                cuts[node] = feature.column, (index, threshold)
        by_column: dict[str, set[tuple[int, float]]] = {}
        for column, cut in cuts.values():
            by_column.setdefault(column, set()).add(cut)
        self.pieces = {
            column: Pieces(tuple(sorted(own)), preparation.features[min(own)[0]].category is None)
            for column, own in by_column.items()
        }
        self._boxes: dict[int, Box] = {0: {}}
        for node, (column, cut) in cuts.items():
            box, pieces = self._boxes.pop(node), self.pieces[column]
            allowed, left = box.get(column, pieces.everything), pieces.left_of(cut)
            self._boxes[int(tree.left[node])] = box | {column: allowed & left}
            self._boxes[int(tree.right[node])] = box | {column: allowed & ~left}
        self._leaves_at = {column: self._leaves_by_piece(column) for column in self.pieces}
        self._leaves = reduce(or_, (1 << leaf for leaf in self._boxes))

    def cover(self, leaves: Sequence[int]) -> list[Box]:
        """Boxes, which may overlap, whose union is exactly these leaves. Early leaves lead."""
        others = self._leaves & ~reduce(or_, (1 << leaf for leaf in leaves))
        boxes: list[Box] = []
        for box in (self._boxes[leaf] for leaf in leaves):
            if not any(_contains(wide, box) for wide in boxes):
                boxes.append(self._widened(box, others))
        for box in boxes[::-1]:
            rest = [other for other in boxes if other is not box]
            if self._is_covered(box, rest):
                boxes = rest
        return boxes

    def bounds(self, box: Box) -> Bounds:
        by_column = (self.pieces[column].bounds(mask) for column, mask in box.items())
        return reduce(or_, by_column, {})

    def _leaves_by_piece(self, column: str) -> list[int]:
        everything = self.pieces[column].everything
        leaves, unbounded = [0] * everything.bit_length(), 0
        for leaf, box in self._boxes.items():
            if column not in box:
                unbounded |= 1 << leaf
            for piece in _bits(box.get(column, 0)):
                leaves[piece] |= 1 << leaf
        return [own | unbounded for own in leaves]

    def _touching(self, column: str, mask: int) -> int:
        return reduce(or_, (self._leaves_at[column][piece] for piece in _bits(mask)), 0)

    def _widened(self, box: Box, others: int) -> Box:
        """The box grown as far as it can without touching the `others` leaves.

        The deepest cuts go first, since those near the root are shared with the other boxes.
        """
        box = dict(box)
        touched = {column: self._touching(column, mask) for column, mask in box.items()}
        for must_vanish in (True, False):  # to drop one condition beats loosening another
            for column in reversed(list(box)):
                pieces = self.pieces[column]
                in_the_way = reduce(and_, (touched[c] for c in box if c != column), others)
                if not in_the_way:
                    del box[column]
                elif not must_vanish:
                    at = enumerate(self._leaves_at[column])
                    free = sum(1 << piece for piece, leaves in at if not leaves & in_the_way)
                    box[column] = _run_around(box[column], free) if pieces.ordered else free
                    touched[column] = self._touching(column, box[column])
        return box

    def _is_covered(self, box: Box, others: list[Box]) -> bool:
        """Cut each of the others out of the box, and see whether anything is left."""
        stack = [(box, others)]
        while stack:
            part, candidates = stack.pop()
            overlapping = [other for other in candidates if _overlap(other, part)]
            if not overlapping:
                return False
            if any(_contains(other, part) for other in overlapping):
                continue
            for column, mask in overlapping[0].items():
                allowed = part.get(column, self.pieces[column].everything)
                if outside := allowed & ~mask:
                    stack.append((part | {column: outside}, overlapping[1:]))
                part = part | {column: allowed & mask}
        return True


def _contains(outer: Box, inner: Box) -> bool:
    return all(column in inner and not inner[column] & ~mask for column, mask in outer.items())


def _overlap(one: Box, other: Box) -> bool:
    return all(mask & other.get(column, mask) for column, mask in one.items())


def _run_around(mask: int, free: int) -> int:
    """The unbroken run of `free` pieces that holds `mask`."""
    while (wider := (mask | mask << 1 | mask >> 1) & free) != mask:
        mask = wider
    return mask


def _bits(mask: int) -> Iterator[int]:
    return (bit for bit in range(mask.bit_length()) if mask >> bit & 1)
