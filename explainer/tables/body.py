"""Take out the rows that are not data: empty ones, and headers repeated on each page."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from explainer.tables.cells import Cells, as_mask, as_text, is_text, where
from explainer.tables.grid import Batch, RowTally, row_numbers
from explainer.tables.layout import HEAD_ROWS, Layout, Row, sort_of
from explainer.tables.phrases import counted, rows_listed


class BodyFilter:
    """Filters the batches of one pass, and remembers what it took out."""

    def __init__(self, layout: Layout) -> None:
        # A header of numbers alone could equal a row of data.
        self._furniture = [
            row for row in layout.furniture if any(sort_of(cell) == "word" for cell in row)
        ]
        self._repeats = RowTally()
        self._first = self._last = self._kept = 0

    def keep_data(self, batch: Batch) -> Batch:
        columns = batch.columns[:-1]
        drop = np.zeros(len(batch), dtype=bool)
        for row in self._furniture:
            drop[rows_equal_to(row, columns)] = True
        self._repeats.add(row_numbers(batch)[drop])
        drop[rows_equal_to([None] * len(columns), columns)] = True
        if drop.any():
            batch = where(batch, ~drop)
        if len(batch):
            numbers = row_numbers(batch)
            self._first, self._last = self._first or int(numbers[0]), int(numbers[-1])
            self._kept += len(batch)
        return batch

    def notes(self) -> list[str]:
        notes = []
        if self._repeats.count:
            rows = rows_listed(self._repeats.first, self._repeats.count)
            notes.append(f"Skipped {rows}, where the header or title is repeated.")
        empty = self._last - self._first + 1 - self._kept - self._repeats.count
        if self._kept and empty > 0:
            notes.append(f"Skipped {counted(empty, 'empty row')} inside the table.")
        return notes


def rows_equal_to(row: Row, columns: list[Cells]) -> np.ndarray:
    """The positions of the rows that read as `row`. The first column or two rule out most."""
    positions = None
    for wanted, cells in zip(row, columns, strict=False):
        text = as_text(cells if positions is None else cells.take(positions))
        same = as_mask(text.is_null() if wanted is None else pc.equal(text, wanted))
        positions = np.flatnonzero(same) if positions is None else positions[same]
        if not len(positions):
            break
    return np.empty(0, dtype=int) if positions is None else positions


def text_rows(batch: Batch) -> dict[int, Row]:
    """A few rows as trimmed text, by their number in the file."""
    *columns, numbers = batch.columns
    if all(map(is_text, columns)):  # one call for all the cells: tables can be very wide
        cells = as_text(pa.chunked_array([c for col in columns for c in col.chunks], pa.string()))
        flat = cells.to_pylist()
        rows = [flat[start :: len(batch)] for start in range(len(batch))]
    else:
        rows = list(map(list, zip(*(as_text(c).to_pylist() for c in columns), strict=True)))
    return dict(zip(numbers.to_pylist(), rows, strict=True))


def head_rows(batch: Batch, header_row: int | None) -> dict[int, Row]:
    """The filled rows on which the layout is judged: the first, and those at a given header."""
    filled = np.ones(len(batch), dtype=bool)
    filled[rows_equal_to([None] * (batch.num_columns - 1), batch.columns[:-1])] = False
    positions = np.flatnonzero(filled)
    from_header = positions[positions >= (header_row or 1) - 1]
    return text_rows(batch.take(np.union1d(positions[:HEAD_ROWS], from_header[:HEAD_ROWS])))
