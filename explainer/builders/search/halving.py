"""Successive halving: many short runs on a small sample, then fewer, longer runs on larger ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from explainer.builders.baselines import cart
from explainer.builders.search.annealing import AnnealingOptions, anneal
from explainer.builders.search.binning import BinnedSample
from explainer.builders.search.initialization import Start, StartFactory, given
from explainer.builders.search.state import new_state
from explainer.builders.task import Task
from explainer.tree import GrowingTree, Tree
from explainer.utils.threads import parallel_map

EFFORT = {"quick": 0.15, "normal": 1.0, "thorough": 6.0}

_COARSE_ROWS, _COARSE_ROWS_PER_CENTER = 1_500, 40
_MEDIUM_TIMES_COARSE = 8
_FINE_ROWS = 64_000
_MAX_CELLS = 16_000_000  # rows × (features + centers), which bounds a run's memory
_WORK, _WORK_PER_CELL = 1.4e9, 3e5  # at an effort of 1; a tiny input needs less
_STARTS, _MIN_STARTS = 16, 4  # at an effort of 1
_FINALISTS = 4  # this many or fewer are compared on the medium sample
_TEMPERATURE, _FINAL_TEMPERATURE = 1e-3, 1e-4
_FINAL_SHARE = 0.3  # of the work
_LABEL_FLOOR = 0.1  # of the weight
# Shares of the cost that a leaf, and a condition in the average row's rule, must save.
LEAF_PENALTY, CONDITION_PENALTY = 1e-3, 2e-3  # the first is divided by k
NOTICEABLE_SAVING, _MAX_FRUGAL_PENALTY = 0.04, 0.005  # the same, for a frugal search


@dataclass(frozen=True)
class _RunResult:
    score: float
    tree: Tree
    work: int


class SuccessiveHalving:
    def __init__(self, task: Task) -> None:
        room = max(_COARSE_ROWS, _MAX_CELLS // (task.k + task.X.shape[1]))
        rows = min(room, max(_COARSE_ROWS, _COARSE_ROWS_PER_CENTER * task.k))
        more = min(room, _MEDIUM_TIMES_COARSE * rows)
        most = max(more, min(room // 2, _FINE_ROWS))
        self.coarse = BinnedSample(task.sample(rows), max(64, 4 * task.k))
        self.medium = self.coarse.refined(task.sample(more), max(256, 8 * task.k))
        self.fine = self.medium.refined(task.sample(most), max(2_048, 16 * task.k))
        self.leaf_penalty = LEAF_PENALTY / task.k
        if task.options.frugal:
            self.leaf_penalty = min(NOTICEABLE_SAVING / task.k, _MAX_FRUGAL_PENALTY)
        mass = float(task.weights.sum())
        self._floor = _LABEL_FLOOR * mass if task.follows_labels else 0.0
        worst = self.coarse.task.loss(GrowingTree().freeze())
        self._ceiling = 10 * (worst + self._floor)
        self._work = min(_WORK, _WORK_PER_CELL * self.coarse.task.X.size)
        self._seed = [task.options.seed, 0, 0]

    def best_tree(
        self, budget: int, factories: Iterator[StartFactory], last: Tree | None, effort: float
    ) -> Tree:
        """`last` is the best tree so far. It also enters the final round."""
        sample, known = self.coarse.task, [] if last is None else [last]
        self._seed[1:] = budget, 0
        budget = min(budget, max(len(self.fine.weights), sample.k))
        work = effort * self._work
        first_starts = [*map(given, known), *islice(factories, _MIN_STARTS)]
        results = self._round(self.coarse, first_starts, budget)
        candidates = [given(result.tree) for result in results]

        descent = np.mean([result.work for result in results])
        starts = int(min(_STARTS * effort**0.5, work / 4 / descent))
        candidates += islice(factories, max(0, starts - _MIN_STARTS))
        if work > descent:
            affordable = descent * len(self.medium.weights) / len(sample.X) < work
            late_sample = self.medium if affordable else self.coarse
            candidates = self._halve(candidates, late_sample, budget, work * (1 - _FINAL_SHARE))

        finalists = [*candidates[:2], *map(given, known)]
        if sample.follows_labels and sample.pinned.n_leaves == 1:
            finalists.append(lambda _: Start(next(cart.grow(self.medium.task, [budget]))))
        return self._final(finalists, budget, work * _FINAL_SHARE)

    def extended(self, budget: int, last: Tree, effort: float) -> Tree:
        """Search on from the best tree for a smaller budget, with no new starts."""
        self._seed[1:] = budget, 0
        return self._final([given(last)] * 2, budget, effort * self._work)

    def _final(self, finalists: list[StartFactory], budget: int, work: float) -> Tree:
        best = self._round(self.medium, finalists, budget, work, _FINAL_TEMPERATURE)[0]
        if self.fine is not self.medium:
            best = self._round(self.fine, [given(best.tree)], budget)[0]
        return best.tree

    def _halve(
        self, candidates: list[StartFactory], late_sample: BinnedSample, budget: int, work: float
    ) -> list[StartFactory]:
        """Keep the better half in each round. Rounds get equal work. The best comes first."""
        sizes = [len(candidates)]
        while sizes[-1] > 2:
            sizes.append(max(2, sizes[-1] // 2))
        for size in sizes:
            binned = late_sample if size < sizes[0] and size <= _FINALISTS else self.coarse
            results = self._round(
                binned, candidates[:size], budget, work / len(sizes), _TEMPERATURE
            )
            candidates = [given(result.tree) for result in results]
        return candidates

    def _round(
        self,
        binned: BinnedSample,
        candidates: list[StartFactory],
        budget: int,
        work: float = 0,
        temperature: float = 0.0,
    ) -> list[_RunResult]:
        """One annealing run per candidate, the best first. With no `work`, each only descends."""
        task = binned.task
        options = AnnealingOptions(
            budget=budget,
            floor=self._floor,
            leaf_penalty=self.leaf_penalty,
            condition_penalty=CONDITION_PENALTY,
            ceiling=self._ceiling,
            work=int(work / len(candidates)) + 1,
            temperature=temperature,
        )
        self._seed[-1] += 1

        def run(index: int) -> _RunResult:
            # Seeded by budget, round and index, so the result does not depend on the threads.
            rng = np.random.default_rng([*self._seed, index])
            start = candidates[index](rng)
            centers = task.centers if start.centers is None else start.centers
            fields = binned.state_fields(max(budget, start.tree.n_leaves), centers, rng)
            from_centers = start.centers is not None
            score, spent = anneal(
                new_state(fields), options, binned.encode(start.tree), from_centers
            )
            return _RunResult(score, binned.decode(fields["best"]), spent)

        return sorted(parallel_map(run, range(len(candidates))), key=lambda result: result.score)
