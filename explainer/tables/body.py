"""Take out the rows that are not data: empty ones, and headers repeated on each page."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from explainer.tables.cells import Cells, Mask, as_mask, as_text, first_bytes, where
from explainer.tables.grid import Batch, RowTally, row_numbers
from explainer.tables.head import Row, sort_of
from explainer.tables.layout import HEAD_ROWS, Layout
from explainer.tables.phrases import counted, rows_listed


class BodyFilter:
    """Filters the batches of one pass, and remembers what it took out."""

    def __init__(self, layout: Layout) -> None:
        # A header of numbers alone could equal a row of data.
        self._furniture = [
            row for row in layout.furniture if any(sort_of(cell) == "word" for cell in row)
        ]
        self._repeats = RowTally()
        self._first_row = 0

    def keep_data(self, batch: Batch) -> Batch:
        columns = batch.columns[:-1]
        drop = np.zeros(len(batch), dtype=bool)
        for row in self._furniture:
            drop[rows_equal_to(row, columns)] = True
        self._repeats.add(row_numbers(batch)[drop])
        drop[rows_equal_to([None] * len(columns), columns)] = True
        if drop.any():
            batch = where(batch, ~drop)
        if len(batch) and not self._first_row:
            self._first_row = int(row_numbers(batch)[0])
        return batch

    def notes(self, rows: int, last_row: int) -> list[str]:
        notes = []
        first, repeats = self._repeats.up_to(last_row)
        if first:
            notes.append(f"Skipped {rows_listed(first, repeats)}: the header or title again.")
        before_data = sum(row < self._first_row for row in first)
        if (empty := last_row - self._first_row + 1 - rows - repeats + before_data) > 0:
            notes.append(f"Skipped {counted(empty, 'empty row')} inside the table.")
        return notes


def rows_equal_to(row: Row, columns: list[Cells]) -> np.ndarray:
    """The positions of the rows that read as `row`. The first column or two rule out most."""
    if not columns:
        return np.empty(0, dtype=int)
    positions = np.flatnonzero(_may_read_as(row[0], columns[0]))
    for wanted, cells in zip(row, columns, strict=False):
        if not len(positions):
            break
        text = as_text(cells.take(positions))
        positions = positions[as_mask(text.is_null() if wanted is None else pc.equal(text, wanted))]
    return positions


def _may_read_as(wanted: str | None, cells: Cells) -> Mask:
    """A quick first sieve on the first byte of each cell, as trimming every cell is slow."""
    if not pa.types.is_string(cells.type):
        return np.ones(len(cells), dtype=bool)
    may_start = np.ones(256, dtype=bool)
    may_start[ord("!") : ord("~")] = False  # what is left is padding, or could be
    may_start[list((wanted or "").encode()[:1])] = True
    return may_start[first_bytes(cells)] | as_mask(cells.is_null())


def text_rows(batch: Batch) -> dict[int, Row]:
    """A few rows as trimmed text, by their number in the file."""
    *columns, numbers = batch.columns
    # One call for all the cells, as a table can be thousands of columns wide.
    chunks = [chunk.cast(pa.string()) for column in columns for chunk in column.chunks]
    flat = as_text(pa.chunked_array(chunks, pa.string())).to_pylist()
    rows = [flat[start :: len(batch)] for start in range(len(batch))]
    return dict(zip(numbers.to_pylist(), rows, strict=True))


def head_rows(batch: Batch, header_row: int | None) -> dict[int, Row]:
    """The filled rows on which the layout is judged: the first, and those at a given header."""
    filled = np.ones(len(batch), dtype=bool)
    filled[rows_equal_to([None] * (batch.num_columns - 1), batch.columns[:-1])] = False
    positions = np.flatnonzero(filled)
    from_header = positions[positions >= (header_row or 1) - 1]
    return text_rows(batch.take(np.union1d(positions[:HEAD_ROWS], from_header[:HEAD_ROWS])))
