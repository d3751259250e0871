"""Weighted samples whose cost estimates the cost of all rows."""

import numpy as np

from explainer.utils.arrays import Floats, Ints


def shares(values: Floats) -> Floats:
    """`values` over their sum, or zeros if that is zero."""
    total = values.sum()
    return values / total if total > 0 else np.zeros(len(values))


class Sampler:
    """Priority sampling: nested samples, each row's chance in proportion to its importance.

    A row that is certain to be drawn keeps its weight. The other weights grow to make up for the
    rows left out, so that sums over a sample are unbiased.
    """

    def __init__(self, weights: Floats, importance: Floats, rng: np.random.Generator) -> None:
        self.weights = weights
        # The uniform term keeps every chance above zero, however light the row.
        self.importance = shares(importance) + 0.25 / len(weights)
        self.priority = self.importance / (1 - rng.random(len(weights)))

    def take(self, size: int) -> tuple[Ints, Floats]:
        """About `size` rows in their own order, or all of them, and their new weights."""
        if size >= len(self.weights):
            return np.arange(len(self.weights)), self.weights
        cutoff = np.partition(self.priority, -size - 1)[-size - 1]
        rows = np.flatnonzero(self.priority > cutoff)
        return rows, self.weights[rows] * np.maximum(1, cutoff / self.importance[rows])
