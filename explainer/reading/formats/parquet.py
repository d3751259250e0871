"""Parquet, whose columns come with names and types."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from explainer.errors import InputError
from explainer.reading.arrow_types import range_indexes, without_views
from explainer.reading.batches import Batch, BatchReader, Progress, make_batch
from explainer.reading.cells import Cells
from explainer.reading.formats.sources import InputFile
from explainer.reading.table import ReadOptions, with_identifiers
from explainer.utils import size_limits

BATCH_CELLS = 1_000_000


class ParquetReader(BatchReader):
    laid_out_by_hand, is_typed = False, True

    def __init__(self, input_file: InputFile, options: ReadOptions, limited: bool) -> None:
        self._input_file, self._limited = input_file, limited
        self.options = replace(options, sheet=None, encoding=None, separator=None, header_row=None)
        with self._opened() as file:
            self._rows = file.metadata.num_rows
            self._indexes = range_indexes(file.schema_arrow, self._rows)
            self.header = [*self._indexes, *file.schema_arrow.names]
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            unpacked = sum(group.total_byte_size for group in groups)
        self.options = with_identifiers(self.options, self._indexes)
        size_limits.check_width(len(self.header))
        if limited:
            size_limits.check_height(self._rows, len(self.header))
            size_limits.check_unpacked(unpacked)

    def batches(self, progress: Progress) -> Iterator[Batch]:
        done = size = 0
        for columns, rows in self._read():
            indexes = [pa.array(index[done : done + rows]) for index in self._indexes.values()]
            batch = make_batch([*indexes, *columns], done + 1 + np.arange(rows))
            done, size = done + rows, size + batch.nbytes
            if self._limited:  # repeated values take far more space than the metadata says
                size_limits.check_unpacked(size)
            progress(done / max(self._rows, done, 1))
            yield batch

    def _read(self) -> Iterator[tuple[list[Cells], int]]:
        with self._opened() as file:
            for part in file.iter_batches(max(BATCH_CELLS // max(len(self.header), 1), 1)):
                part.validate(full=True)
                yield [without_views(cells) for cells in part.columns], len(part)

    @contextmanager
    def _opened(self) -> Iterator[pq.ParquetFile]:
        content = self._input_file.content
        source = pa.BufferReader(content) if isinstance(content, bytes) else content
        try:
            # Buffered and not read ahead, or a whole row group would be held at once.
            with pq.ParquetFile(source, buffer_size=65_536, pre_buffer=False) as file:
                yield file
        except (pa.ArrowException, OSError, ValueError) as error:
            raise InputError(
                "This Parquet file is damaged or incomplete. Download or write it again."
            ) from error
