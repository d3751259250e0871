"""The same number of rows from each segment. A name is tested on these, since means mislead."""

import numpy as np
import pandas as pd

from explainer.features.matrix import Matrix, read_as
from explainer.features.twins import echoes
from explainer.reading.table import Table
from explainer.utils.arrays import Floats, Ints

_ROWS = 20_000  # in all
_MIN_ROWS, _MAX_ROWS = 100, 2_000  # of one segment


class SegmentRows:
    """A systematic sample by weight, so within a segment each sampled row counts the same."""

    def __init__(self, table: Table, matrix: Matrix, clusters: Ints, k: int) -> None:
        self.table, self.preparation = table, matrix.preparation
        weights = np.ones(len(clusters)) if matrix.weights is None else matrix.weights
        weights = weights / weights.max()
        size = int(np.clip(_ROWS // k, _MIN_ROWS, _MAX_ROWS))
        order = np.argsort(clusters, kind="stable")
        sampled = []
        for own in np.split(order, np.cumsum(np.bincount(clusters, minlength=k))[:-1]):
            running = np.cumsum(weights[own])
            sampled.append(own[running.searchsorted((np.arange(size) + 0.5) / size * running[-1])])
        self._rows = matrix.rows[np.array(sampled)]
        self.echoes = echoes(self.preparation.features, matrix.values)
        self._cells: dict[str, pd.Series] = {}
        self._ranks: dict[int, Floats] = {}
        self.shares: Floats = np.bincount(clusters, weights, k) / weights.sum()
        self._weights = np.repeat(self.shares, size)

    def values(self, index: int) -> Floats:
        """A feature in its own units, shape (segments, rows); NaN for a blank."""
        feature = self.preparation.features[index]
        if (name := feature.column) not in self._cells:
            cells = read_as(self.table, name, self.preparation.kinds[name])
            self._cells[name] = cells.iloc[self._rows.ravel()]
        values = feature.known(self._cells[name]).reshape(self._rows.shape)
        return np.nan_to_num(values) if feature.is_tick_box else values

    def ranks(self, index: int) -> Floats:
        """For each value, the share of the table that is lower, with ties counting half."""
        if index not in self._ranks:
            values = self.values(index).ravel()
            ranks, known = np.full(len(values), np.nan), ~np.isnan(values)
            _, place = np.unique(values[known], return_inverse=True)
            mass = np.bincount(place, self._weights[known])
            ranks[known] = ((np.cumsum(mass) - mass / 2) / (mass.sum() or 1))[place]
            self._ranks[index] = ranks.reshape(self._rows.shape)
        return self._ranks[index]

    def correlation(self, one: int, other: int) -> float:
        """Spearman's, in the whole table; 0 if a feature is constant."""
        a, b = (np.nan_to_num(self.ranks(index).ravel() - 0.5) for index in (one, other))
        ab, aa, bb = ((x * y * self._weights).sum() for x, y in ((a, b), (a, a), (b, b)))
        return float(ab / np.sqrt(aa * bb)) if aa * bb else 0.0

    def excess(self, own: Floats) -> Floats:
        """Each segment's figure, less that of all other rows."""
        return (own - (own * self.shares).sum()) / np.maximum(1 - self.shares, 1e-12)
