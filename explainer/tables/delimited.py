"""CSV, TSV and other separated text."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from explainer import limits
from explainer.errors import InputError
from explainer.tables.body import BodyFilter, head_rows
from explainer.tables.cells import as_mask, as_text
from explainer.tables.decoding import Decoder
from explainer.tables.grid import (
    Batch,
    Grid,
    Progress,
    RowTally,
    check_height,
    check_unpacked,
    check_width,
    make_batch,
    no_progress,
)
from explainer.tables.layout import HEAD_ROWS, Layout, Row, find_layout
from explainer.tables.parallel import in_parallel
from explainer.tables.phrases import counted, rows_listed
from explainer.tables.records import Records, parse_records, whole_rows
from explainer.tables.separators import checked_separator, detect_separator, hinted_separator
from explainer.tables.sources import Origin
from explainer.tables.table import ReadOptions

_HEAD_CHUNK_BYTES = 65_536


class DelimitedGrid(Grid):
    def __init__(self, origin: Origin, options: ReadOptions, limited: bool) -> None:
        self._origin, self._limited = origin, limited
        self._encoding = "utf-8" if origin.was_text else options.encoding
        start = next(self._text(Decoder(self._encoding), no_progress, 4 * _HEAD_CHUNK_BYTES), b"")
        self._separator = checked_separator(
            options.separator or hinted_separator(start) or detect_separator(start)
        )
        self._layout, self._usual_width = self._lay_out(options.header_row)
        self.header = self._layout.header
        self.options = replace(
            options, sheet=None, separator=self._separator, header_row=self._layout.header_row
        )
        self._notes: list[str] = []
        if limited:
            self._refuse_early_if_large()

    def batches(self, progress: Progress) -> Iterator[Batch]:
        decoder, body, short = Decoder(self._encoding), BodyFilter(self._layout), RowTally()
        blocks = whole_rows(self._text(decoder, progress), self._separator)
        width = max(self._usual_width, len(self.header))
        parse = partial(parse_records, separator=self._separator, width=width)
        next_row = 1
        for cells, widths in in_parallel(parse, blocks):
            skip = min(max(self._layout.first_data_row - next_row, 0), len(widths))
            records, first_row = Records(cells.slice(skip), widths[skip:]), next_row + skip
            next_row += len(widths)
            self._refuse_long_rows(records, first_row)
            is_short = (records.widths > 1) & (records.widths < self._named_width())
            short.add(first_row + np.flatnonzero(is_short))
            columns = records.cells.columns[: len(self.header)]
            yield body.keep_data(make_batch(columns, first_row, len(records.widths)))
        self.options = replace(self.options, encoding=decoder.encoding or "utf-8")
        self._notes = [*decoder.notes(), *self._layout.notes, *body.notes(), *_short_notes(short)]

    def notes(self) -> list[str]:
        return self._notes

    def _text(
        self, decoder: Decoder, progress: Progress, size: int | None = None
    ) -> Iterator[bytes]:
        def counted_chunks() -> Iterator[bytes]:
            unpacked = 0
            for chunk, fraction in self._origin.chunks(size):
                unpacked += len(chunk)
                if self._limited:
                    check_unpacked(unpacked)
                progress(fraction)
                yield chunk

        return decoder.to_utf8(counted_chunks())

    def _head(self, header_row: int | None) -> Records:
        """The first few hundred lines that are not empty, and all the lines before them."""
        text, lines = b"", 0
        chunks = self._text(self._head_decoder(), no_progress, _HEAD_CHUNK_BYTES)
        for block in whole_rows(chunks, self._separator):
            text += block
            lines += sum(bool(line.strip(b" \t,;")) for line in block.splitlines())
            if lines >= HEAD_ROWS + (header_row or 0) or len(text) > limits.MAX_ROW_BYTES:
                break
        return parse_records(text or b"\n", self._separator, 1)

    def _head_decoder(self) -> Decoder:
        """The head must be decoded as a full pass will decode it, on the same evidence."""
        decoder = Decoder(self._encoding)
        start = next(self._origin.chunks(_HEAD_CHUNK_BYTES), (b"", 1.0))[0]
        if not start.isascii():
            next(self._text(decoder, no_progress), None)
        return decoder

    def _lay_out(self, header_row: int | None) -> tuple[Layout, int]:
        """The layout with its header cut to the table's width, and the usual cells in a row."""
        cells, widths = self._head(header_row)
        rows = head_rows(make_batch(cells.columns, 1, len(widths)), header_row)
        layout = find_layout(rows, header_row)
        data = {n: row for n, row in rows.items() if n >= layout.first_data_row}
        counts = Counter(int(widths[number - 1]) for number in data or rows)
        usual = counts.most_common(1)[0][0]
        named = int(widths[layout.header_row - 1]) if layout.header_row else max(counts)
        header = layout.header[:named]
        extra = [cell for row in data.values() for cell in row[named:usual] if cell]
        if extra and counts[usual] >= 0.9 * len(data):
            if usual == named + 1 and _starts_with_row_names(list(data.values())):
                header = [None, *header]
            # Bare digits past the last name are what unquoted decimal commas leave behind.
            elif self._separator != "," or not all(cell[:2].isdigit() for cell in extra):
                header = layout.header[:usual]
        check_width(len(header))
        return replace(layout, header=header), usual

    def _named_width(self) -> int:
        """The width without the blank names that trailing separators leave."""
        named = [position for position, name in enumerate(self.header) if name]
        return named[-1] + 1 if named else len(self.header)

    def _refuse_long_rows(self, records: Records, first_row: int) -> None:
        """An unquoted separator shifts every later cell of its row, so there is no safe reading."""
        extra = records.cells.columns[len(self.header) :]
        filled = [as_mask(as_text(cells).is_valid()) for cells in extra]
        if len(long := np.flatnonzero(np.any(filled, axis=0))):
            raise InputError(
                f"Row {first_row + long[0]:,} has {records.widths[long[0]]:,} cells, but the table "
                f"has {counted(len(self.header), 'column')}. Put quotes around cells that contain "
                f"{self._separator!r}, or set the separator or the header row."
            )

    def _refuse_early_if_large(self) -> None:
        """If the start suggests that a limit is near, count the lines before keeping any."""
        chunks = self._origin.chunks(4 * _HEAD_CHUNK_BYTES)
        most_rows = min(limits.MAX_ROWS, limits.MAX_CELLS // len(self.header))
        lines = size = 0
        for chunk, fraction in chunks:
            lines, size = lines + (chunk.count(b"\n") or chunk.count(b"\r")), size + len(chunk)
            if 2 * lines < most_rows * fraction and 2 * size < limits.MAX_UNPACKED_BYTES * fraction:
                return
            check_unpacked(size)
            if b'"' in chunk:  # lines are not rows here, so the rows are counted as they are read
                lines = 0
            check_height(lines - self._layout.first_data_row - HEAD_ROWS, len(self.header))


def _starts_with_row_names(rows: list[Row]) -> bool:
    """R writes a name for each row, and no header above them."""
    names = [row[0] or "" for row in rows]
    if all(name.isdecimal() and len(name) < 19 for name in names):
        return all(0 < int(after) - int(before) for before, after in pairwise(names))
    last_is_number = all((row[-1] or "0")[-1].isdigit() for row in rows)
    return len(set(names)) == len(names) and last_is_number and not names[0][-1:].isdigit()


def _short_notes(short: RowTally) -> list[str]:
    if not short.count:
        return []
    rows = rows_listed(short.first, short.count)
    return [f"There are fewer cells than columns in {rows}; the last ones were taken as blank."]
