"""A glance at each column's values."""

import numpy as np

from explainer.sampling import sample_rows
from explainer.tables.table import Table

_BARS, _ROWS = 16, 5_000


def column_histograms(table: Table) -> list[list[int]]:
    """For each column, counts over equal ranges, or of its commonest values; from a sample."""
    sample = table.frame.iloc[sample_rows(len(table.frame), _ROWS)]
    histograms = []
    for column in table.columns:
        cells, counts = sample[column.name].dropna(), []
        if column.kind == "category":
            counts = cells.value_counts().head(_BARS).tolist()
        elif column.kind == "number" and len(cells):
            halves = cells.to_numpy() / 2  # so that the range cannot overflow
            place = (halves - halves.min()) / (np.ptp(halves) or 1.0)
            counts = np.histogram(place, _BARS, (0, 1))[0].tolist()
        histograms.append(counts)
    return histograms
