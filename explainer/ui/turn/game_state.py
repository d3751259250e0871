"""The learner's attempts on one sheet, and how each gesture makes the next."""

from dataclasses import dataclass, field, replace

import numpy as np

from explainer.builders.budget import leaf_budget
from explainer.builders.divide_and_share import Run
from explainer.builders.options import TreeOptions
from explainer.charts.board import points_at
from explainer.charts.turn_figures import plane_of
from explainer.settings import Settings
from explainer.teaching.turn.attempt import Attempt, Puzzle
from explainer.teaching.turn.rivals import fitting_draw, rival_tree
from explainer.teaching.turn.sheet import Sheet
from explainer.tree import Tree
from explainer.ui.board_widget import Gesture
from explainer.utils.cache import Cache

_UNDO_STEPS = 100


@dataclass
class Game:
    """It holds rows of the visitor's table, so no widget may have it in a callback."""

    settings: Settings
    history: list[Attempt]
    draw: int = 1  # of Divide-and-Share
    is_revealed: bool = False
    is_playing: bool = False  # that draw, cut by cut
    answers: Cache = field(default_factory=lambda: Cache(size=8))

    @classmethod
    def on(cls, sheet: Sheet, settings: Settings) -> "Game":
        return cls(settings, [Attempt(Puzzle.on(sheet, settings.k, settings.seed))])

    @property
    def attempt(self) -> Attempt:
        return self.history[-1]

    @property
    def budget(self) -> int:
        return leaf_budget(self.attempt.puzzle.k, self.settings.delta)

    def fitting_draw(self) -> tuple[int, Run]:
        return fitting_draw(self.attempt.puzzle, self.budget, self.settings.seed, self.draw)

    def answer(self, method: str) -> Tree:
        options = TreeOptions(method=method, effort=self.settings.effort, seed=self.settings.seed)
        task = (self.attempt.puzzle, self.budget, options)
        return self.answers.get(task, lambda: rival_tree(*task))

    def follow(self, settings: Settings) -> None:
        """A new k or seed gives new centers. The painted points and the cuts stay."""
        old, self.settings = self.settings, settings
        if (old.k, old.seed) != (settings.k, settings.seed):
            self.history = [self._on(self.attempt.puzzle.sheet)]

    def apply(self, gesture: Gesture) -> None:
        """The browser may be a step behind, so a gesture that no longer fits is ignored."""
        attempt, target = self.attempt, gesture.target
        puzzle, cuts = attempt.puzzle, attempt.cuts
        points = points_at(plane_of(puzzle.sheet), np.reshape(gesture.points, (-1, 2)))
        if gesture.kind == "paint":
            self._push(self._on(puzzle.sheet.painted(points)))
        elif gesture.kind == "center" and target < puzzle.k:
            self._push(replace(attempt, puzzle=puzzle.with_center(target, points[0])))
        elif gesture.kind == "cut" and cuts.n_leaves < self.budget:
            self._cut(int(cuts.apply(points)[0]), target, gesture.value)
        elif gesture.kind == "move" and target < cuts.n_nodes and not cuts.is_leaf(target):
            self._cut(target, int(cuts.feature[target]), gesture.value)

    def undo(self) -> None:
        del self.history[max(1, len(self.history) - 1) :]

    def clear_cuts(self) -> None:
        self._push(Attempt(self.attempt.puzzle))

    def reset_centers(self) -> None:
        puzzle = self.attempt.puzzle
        self._push(replace(self.attempt, puzzle=replace(puzzle, centers=puzzle.kmeans_centers)))

    def erase_paint(self) -> None:
        self._push(self._on(self.attempt.puzzle.sheet.unpainted()))

    def _on(self, sheet: Sheet) -> Attempt:
        old, k, seed = self.attempt, self.settings.k, self.settings.seed
        return replace(old, puzzle=Puzzle.on(sheet, k, seed, like=old.puzzle.centers))

    def _cut(self, node: int, axis: int, threshold: float) -> None:
        if threshold in self.attempt.thresholds(node, axis):
            self._push(self.attempt.with_cut(node, axis, threshold))

    def _push(self, attempt: Attempt) -> None:
        self.history = [*self.history[-_UNDO_STEPS:], attempt]
