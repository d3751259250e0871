"""Numbered draws: a seed and a number identify one run, so a link can restore it."""

from dataclasses import dataclass

import numpy as np

from explainer.builders.budget import leaf_budget
from explainer.builders.divide_and_share import Epsilon, Run, divide_and_share
from explainer.utils.arrays import Floats

_FIRST_DRAW_DELTA = 0.5


@dataclass(frozen=True, eq=False)
class DrawSequence:
    centers: Floats
    seed: int
    first_stream: int = 0  # the random stream of draw 1

    @classmethod
    def starting_with_shared_center(cls, centers: Floats, seed: int) -> "DrawSequence":
        """Make draw 1 a run that fits its budget and shares a center early, to show sharing.

        The choice ignores the current δ and ε, so that it stays the same draw when they change.
        """
        plain, best = cls(centers, seed), (np.inf, 0)
        budget = leaf_budget(len(centers), _FIRST_DRAW_DELTA)
        for stream in range(plain.max_draws(200)):
            run = plain.run(stream + 1, _FIRST_DRAW_DELTA, "wide")
            if run.n_leaves <= budget and (cut := first_shared_cut(run)):
                best = min(best, (cut, stream))
                if cut == 1:
                    break
        return cls(centers, seed, first_stream=best[1])

    def run(self, number: int, delta: float, epsilon: Epsilon) -> Run:
        rng = np.random.default_rng([self.seed, self.first_stream + number - 1])
        return divide_and_share(self.centers, delta, epsilon, rng)

    def next_sharing(self, after: int, delta: float, epsilon: Epsilon) -> tuple[int, int | None]:
        """The next draw that shares a center, and that cut; or the last draw tried, and None."""
        last = after + self.max_draws(3_000)
        for number in range(after + 1, last + 1):
            if cut := first_shared_cut(self.run(number, delta, epsilon)):
                return number, cut
        return last, None

    def max_draws(self, most: int) -> int:
        """Up to `most` draws, and fewer when there are many centers or features."""
        k, d = self.centers.shape
        return int(np.clip(most * 8 / (k * (1 + d / 300)), 2, most))


def first_shared_cut(run: Run) -> int | None:
    """The first cut that shares a center, counted from 1 over the splits of all steps."""
    splits = (split for step in run.steps for split in step.splits)
    return next((cut for cut, split in enumerate(splits, 1) if len(split.shared)), None)
