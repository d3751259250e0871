"""A sample of the fitted rows, on which the segments can be tested later. It is never saved."""

from dataclasses import dataclass

import numpy as np

from explainer.builders.options import TreeOptions
from explainer.utils.arrays import Floats, Ints

SAMPLE_ROWS = 2_000


@dataclass(frozen=True, eq=False)
class FittedSample:
    X: Floats  # scaled rows, drawn by weight, so that each counts the same
    clusters: Ints  # each row's segment, from 0
    options: TreeOptions  # that the tree was grown with

    @classmethod
    def draw(
        cls, X: Floats, weights: Floats | None, clusters: Ints, options: TreeOptions
    ) -> "FittedSample":
        rows = drawn_rows(len(X), weights, options.seed)
        return cls(X[rows], clusters[rows], options)


def drawn_rows(n_rows: int, weights: Floats | None, seed: int) -> Ints:
    rng = np.random.default_rng(seed)
    rows = np.arange(n_rows) if weights is None else np.flatnonzero(weights)
    size = min(len(rows), SAMPLE_ROWS)
    if weights is None or np.ptp(weights[rows]) == 0:
        return rng.choice(rows, size, replace=False)
    chances = weights[rows] / weights[rows].max()
    return rng.choice(rows, size, p=chances / chances.sum())
