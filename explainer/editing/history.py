"""The edits to one found tree, in order, to step back and forth through."""

from dataclasses import dataclass

from explainer.editing.operations import Draft
from explainer.editing.segments import Partition

_MAX_STEPS = 200


@dataclass(frozen=True, eq=False)
class Effect:
    """What a step changed."""

    price_before: float
    rows_moved: int  # to another segment
    rules_gained: int
    segments_gained: int
    names_lost: tuple[str, ...]  # typed for segments that are gone


@dataclass(frozen=True, eq=False)
class Step:
    draft: Draft
    edited: bool = False
    action: str = ""  # such as "Moved a threshold"
    effect: Effect | None = None


class History:
    def __init__(self, found: Draft) -> None:
        self._steps, self._position = [Step(found)], 0
        self.last_seen: Partition | None = None  # the segments of `seen_draft`
        self.seen_draft: Draft | None = None

    @property
    def first(self) -> Step:
        return self._steps[0]

    @property
    def current(self) -> Step:
        return self._steps[self._position]

    @property
    def can_undo(self) -> bool:
        return self._position > 0

    @property
    def can_redo(self) -> bool:
        return self._position < len(self._steps) - 1

    @property
    def has_edits(self) -> bool:
        """Whether the tree, or its locks, would be missed."""
        return self.current.edited or bool(self.current.draft.locks)

    def add(self, step: Step) -> None:
        """It replaces the steps that were undone. The found tree is never forgotten."""
        later = [*self._steps[1 : self._position + 1], step][-_MAX_STEPS:]
        self._steps, self._position = [self.first, *later], len(later)

    def undo(self) -> None:
        self._position -= self.can_undo

    def redo(self) -> None:
        self._position += self.can_redo
