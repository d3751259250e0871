"""Join the batches of a pass into whole columns."""

from collections.abc import Collection, Iterable

import numpy as np
import pyarrow as pa

from explainer.reading.batches import no_progress
from explainer.reading.cells import Cells, as_floats
from explainer.reading.parallel import in_parallel
from explainer.reading.scan import Survey
from explainer.utils.arrays import Floats, Ints

_SPARE = 1.1  # room that is never written to takes no memory

_Move = tuple[Cells, Floats]  # numbers, and the place for them


class Gatherer:
    """Numbers read from text go straight to their place, so that they are never held twice."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._room = survey, int(_SPARE * survey.grid.expected_rows)
        self._rows = self._placed = 0  # past the room, numbers are kept in pieces as text is
        self._pieces: list[list[Cells]] = [[] for _ in range(len(survey.grid.header) + 1)]
        self._numbers: dict[int, Floats] = {}

    def add_all(self, parts: Iterable[list[Cells]]) -> None:
        """Each part is a batch's columns, with floats for text that is plain so far."""
        types = self._survey.sample().schema.types
        for _ in in_parallel(_move, (self._add(part, types) for part in parts)):
            pass

    def row_numbers(self) -> Ints:
        return np.concatenate(self._pieces[-1])

    def take(self, positions: list[int], plain: Collection[int]) -> dict[int, Cells | Floats]:
        """Hand over whole columns. One whose text was dropped too hopefully is read again."""
        numbers = {position: self._take_numbers(position) for position in plain}
        pieces = {p: self._pieces[p] for p in positions if p not in plain}
        dropped = [position for position in pieces if position in self._numbers]
        self._pieces, self._numbers = [], {}
        if dropped:
            again = [batch.select(dropped) for batch in self._survey.again(no_progress)]
            pieces |= {p: [chunk for b in again for chunk in b[str(p)].chunks] for p in dropped}
        return numbers | {p: pa.chunked_array(chunks) for p, chunks in pieces.items()}

    def _add(self, part: list[Cells], types: list[pa.DataType]) -> list[_Move]:
        start, self._rows = self._rows, self._rows + len(part[-1])
        if fits := self._rows <= self._room:
            self._placed = self._rows
        moves = []
        for position, cells in enumerate(part):
            is_parsed = cells.type != types[position]
            if is_parsed and position not in self._numbers:
                self._numbers[position] = np.empty(self._room)
            if is_parsed and fits:
                moves.append((cells, self._numbers[position][start : self._rows]))
            else:
                self._pieces[position] += cells.chunks
        return moves

    def _take_numbers(self, position: int) -> Floats:
        placed, rest = self._numbers.pop(position)[: self._placed], self._pieces[position]
        self._pieces[position] = []
        return np.append(placed, as_floats(pa.chunked_array(rest))) if rest else placed


def _move(moves: list[_Move]) -> None:
    for cells, place in moves:
        place[:] = cells.to_numpy()
