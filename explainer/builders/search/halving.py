"""Many short chains on a small sample, then ever fewer and longer ones on larger samples."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from explainer.builders.baselines import cart
from explainer.builders.search.annealing import Terms, run_chain
from explainer.builders.search.binning import Grid
from explainer.builders.search.initialization import Recipe, Start, given, recipes
from explainer.builders.task import Task
from explainer.tree import Tree
from explainer.utils.threads import parallel_map

_COARSE_ROWS, _COARSE_ROWS_A_CENTER = 1_500, 40
_MEDIUM_TIMES_COARSE = 8
_FINE_ROWS = 64_000
_MOST_CELLS = 16_000_000  # rows × (features + centers), which bounds a chain's memory
_WORK, _WORK_A_CELL = 1.4e9, 3e5  # at an effort of 1; a tiny input is exhausted with less
_STARTS, _FEWEST_STARTS = 16, 4  # at an effort of 1
_FINALISTS = 4  # so few are told apart on the medium sample
_HEAT, _FINAL_HEAT = 1e-3, 1e-4
_FINAL_SHARE = 0.3  # of the work
_LABEL_FLOOR = 0.1  # of the weight


@dataclass(frozen=True)
class _Outcome:
    score: float
    tree: Tree
    work: int


class Tournament:
    def __init__(self, task: Task) -> None:
        room = max(_COARSE_ROWS, _MOST_CELLS // (task.k + task.X.shape[1]))
        rows = min(room, max(_COARSE_ROWS, _COARSE_ROWS_A_CENTER * task.k))
        more = min(room, _MEDIUM_TIMES_COARSE * rows)
        most = max(more, min(room // 2, _FINE_ROWS))
        self.coarse = Grid(task.sample(rows), max(64, 4 * task.k))
        self.medium = self.coarse.refined(task.sample(more), max(256, 8 * task.k))
        self.fine = self.medium.refined(task.sample(most), max(2_048, 16 * task.k))
        self._rounds_played = 0

    def winner(self, budget: int, draws: list[Tree], known: list[Tree], effort: float) -> Tree:
        """`known` trees may be over the budget. They also get a place in the final."""
        sample = self.coarse.task
        budget = min(budget, max(len(self.fine.weights), sample.k))
        work = effort * min(_WORK, _WORK_A_CELL * sample.X.size)
        supply = recipes(sample, budget, draws)
        opening = [*map(given, known), *islice(supply, _FEWEST_STARTS)]
        field = self._round(self.coarse, opening, budget)
        entrants = [given(outcome.tree) for outcome in field]

        descent = np.mean([outcome.work for outcome in field])
        starts = int(min(_STARTS * effort**0.5, work / 4 / descent))
        entrants += islice(supply, max(0, starts - _FEWEST_STARTS))
        if work > descent:
            affordable = descent * len(self.medium.weights) / len(sample.X) < work
            late_grid = self.medium if affordable else self.coarse
            entrants = self._heats(entrants, late_grid, budget, work * (1 - _FINAL_SHARE))

        finalists = [*entrants[:2], *map(given, known)]
        if sample.follows_labels:
            finalists.append(lambda _: Start(next(cart.grow(self.medium.task, [budget]))))
        best = self._round(self.medium, finalists, budget, work * _FINAL_SHARE, _FINAL_HEAT)[0]
        if self.fine is not self.medium:
            best = self._round(self.fine, [given(best.tree)], budget)[0]
        return best.tree

    def _heats(
        self, entrants: list[Recipe], late_grid: Grid, budget: int, work: float
    ) -> list[Recipe]:
        """Halve the field from round to round, each with the same work. The best comes first."""
        sizes = [len(entrants)]
        while sizes[-1] > 2:
            sizes.append(max(2, sizes[-1] // 2))
        for size in sizes:
            grid = late_grid if size < sizes[0] and size <= _FINALISTS else self.coarse
            field = self._round(grid, entrants[:size], budget, work / len(sizes), _HEAT)
            entrants = [given(outcome.tree) for outcome in field]
        return entrants

    def _round(
        self, grid: Grid, entrants: list[Recipe], budget: int, work: float = 0, heat: float = 0.0
    ) -> list[_Outcome]:
        """One chain for each entrant, the best first. Without work, each only descends."""
        task = grid.task
        floor = _LABEL_FLOOR * float(task.weights.sum()) if task.follows_labels else 0.0
        terms = Terms(budget, floor, int(work / len(entrants)) + 1, heat)
        self._rounds_played += 1

        def run(index: int) -> _Outcome:
            # Seeded by its place, so it does not matter which thread runs a chain, or when.
            rng = np.random.default_rng([task.options.seed, self._rounds_played, index])
            start = entrants[index](rng)
            centers = task.centers if start.centers is None else start.centers
            board = grid.board(max(budget, start.tree.n_leaves), centers)
            afresh = start.centers is not None
            score, nodes = run_chain(board, rng, terms, grid.encode(start.tree), afresh)
            return _Outcome(score, grid.decode(nodes), int(board.work[0]))

        return sorted(parallel_map(run, range(len(entrants))), key=lambda outcome: outcome.score)
