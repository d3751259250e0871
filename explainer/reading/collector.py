"""Join the batches of a pass into whole columns."""

from collections.abc import Collection

import pyarrow as pa

from explainer.reading.batches import no_progress
from explainer.reading.cells import Cells
from explainer.reading.scan import Survey


class Gatherer:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._pieces: list[list[Cells]] = [[] for _ in range(len(survey.grid.header) + 1)]

    def add(self, columns: list[Cells]) -> None:
        """Keep one batch's columns, in which plain numbers may have replaced the text."""
        for pieces, cells in zip(self._pieces, columns, strict=True):
            pieces += cells.chunks

    def row_numbers(self) -> Cells:
        return pa.chunked_array(self._pieces[-1])

    def take(self, positions: list[int], plain: Collection[int]) -> dict[int, Cells]:
        """Hand over whole columns: floats for the `plain` ones, and cells for the others."""
        pieces = {position: self._pieces[position] for position in positions}
        self._pieces = []
        # A column that stopped being plain needs the text that was dropped, so it is read again.
        types = self._survey.sample().schema.types
        if lost := [p for p in positions if p not in plain and pieces[p][0].type != types[p]]:
            again = [batch.select(lost) for batch in self._survey.again(no_progress)]
            pieces |= {p: [chunk for b in again for chunk in b[str(p)].chunks] for p in lost}
        return {position: pa.chunked_array(chunks) for position, chunks in pieces.items()}
