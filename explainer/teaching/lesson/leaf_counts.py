"""How many extra leaves sharing needs, counted over many random trees on the example."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from explainer.builders.divide_and_share import Run, divide_and_share
from explainer.teaching.lesson.example import running_example
from explainer.utils.arrays import Ints

DELTAS = (0.0, 0.25, 0.5, 0.75, 1.0)
FIRST_DELTA = 0.5
DRAWS = 200


@dataclass(frozen=True, eq=False)
class LeafCounts:
    delta: float
    epsilon: float
    counts: Ints  # one per draw
    allowed: float  # on average

    @property
    def mean(self) -> float:
        return float(self.counts.mean())


def drawn_tree(delta: float, draw: int) -> Run:
    return divide_and_share(running_example().centers, delta, "wide", draw)


@cache
def leaf_counts(delta: float) -> LeafCounts:
    runs = [drawn_tree(delta, draw) for draw in range(DRAWS)]
    counts = np.array([run.n_leaves for run in runs])
    return LeafCounts(delta, runs[0].epsilon, counts, (1 + delta) * running_example().k)


def first_sharing_draw() -> int:
    """The draw that is shown first. It has a single shared center, which is easy to see."""
    return int(np.argmax(leaf_counts(FIRST_DELTA).counts == running_example().k + 1))
