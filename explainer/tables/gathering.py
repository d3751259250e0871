"""Join the batches of a pass into whole columns."""

from collections.abc import Collection, Iterable

import numpy as np
import pyarrow as pa

from explainer.arrays import Floats, Ints
from explainer.tables.cells import Cells
from explainer.tables.grid import no_progress
from explainer.tables.survey import Survey

_SPARE = 1.1  # room that is never written to takes no memory


class Gatherer:
    """Numbers read from text go straight to their place, so that they are never held twice."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._filled = survey, 0
        self._pieces: list[list[Cells]] = [[] for _ in range(len(survey.grid.header) + 1)]
        self._numbers: dict[int, Floats] = {}

    def add_all(self, parts: Iterable[list[Cells]]) -> None:
        """Each part is a batch's columns, with floats for text that is plain so far."""
        types = self._survey.sample().schema.types
        for part in parts:
            for position, cells in enumerate(part):
                if cells.type == types[position]:
                    self._pieces[position] += cells.chunks
                else:
                    self._put(position, cells.to_numpy())
            self._filled += len(part[-1])

    def row_numbers(self) -> Ints:
        return np.concatenate(self._pieces[-1])

    def take(self, positions: list[int], plain: Collection[int]) -> dict[int, Cells | Floats]:
        """Hand over whole columns. One whose text was dropped too hopefully is read again."""
        numbers = {position: self._numbers.pop(position)[: self._filled] for position in plain}
        pieces = {p: self._pieces[p] for p in positions if p not in plain}
        dropped = [position for position in pieces if position in self._numbers]
        self._pieces, self._numbers = [], {}
        if dropped:
            again = [batch.select(dropped) for batch in self._survey.again(no_progress)]
            pieces |= {p: [chunk for b in again for chunk in b[str(p)].chunks] for p in dropped}
        return numbers | {p: pa.chunked_array(chunks) for p, chunks in pieces.items()}

    def _put(self, position: int, values: Floats) -> None:
        start, stop = self._filled, self._filled + len(values)
        column = self._numbers.get(position, values[:0])
        if stop > len(column):
            room = max(stop, int(_SPARE * self._survey.grid.expected_rows), 2 * len(column))
            known, column = column[:start], np.empty(room)
            column[: len(known)] = known
            self._numbers[position] = column
        column[start:stop] = values
