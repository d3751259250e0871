"""UTF-8 text to cells: cut it into blocks of whole rows, and have Arrow parse each block."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv

from explainer.errors import InputError
from explainer.utils import size_limits

_MAX_PADDING = 200_000_000  # cells added to the short rows of one block


class Records(NamedTuple):
    cells: pa.Table  # text, as wide as the widest row
    widths: np.ndarray  # how many cells each row really had


class RowSplitter:
    """Finds where rows end, and rewrites non-standard quoting so that Arrow can read it."""

    def __init__(self, separator: str) -> None:
        edge = re.escape(separator.encode()) + rb"\r\n"
        start, end = rb"(?<![^%s])" % edge, rb"(?![^%s])" % edge
        body = rb'"(?:[^"]++|"")*+'
        padding = b"" if separator == " " else b" *+"
        self._standard = re.compile(
            rb'(?:[^"]++|%s%s"%s|(?<=[^%s ])")*+' % (start, body, end, edge)
        )
        self._quoted_cell = re.compile(
            start + padding + rb'(?:(?P<closed>%s")%s%s' % (body, padding, end)
            + rb'|"(?P<backslashed>(?:[^"\\\r\n]++|\\.)*+)"%s' % end
            + rb'|(?P<stray>(?=(?P<open>%s\Z)?)"[^%s]*+))' % (body, edge)
        )  # fmt: skip

    def split(self, text: bytes, final: bool) -> tuple[bytes, bytes]:
        """The complete rows of `text`, and the incomplete rest, which is empty if `final`."""
        # A final \r may be the first half of \r\n.
        cut = len(text) if final else (text.rfind(b"\n") + 1 or text.rfind(b"\r", 0, -1) + 1)
        rows, rest = text[:cut], text[cut:]
        if b'"' not in rows or self._standard.fullmatch(rows):
            return rows, rest
        # A quote that stays open for longer than any row is an ordinary character.
        may_wait = not final and len(text) < size_limits.MAX_ROW_BYTES
        if may_wait and (cut := self._start_of_open_row(rows)) < len(rows):
            rows, rest = text[:cut], text[cut:]
        return self._quoted_cell.sub(_standard_cell, rows), rest

    def _start_of_open_row(self, rows: bytes) -> int:
        row_start = position = 0
        for cell in self._quoted_cell.finditer(rows):
            line_ends = (rows.rfind(end, position, cell.start()) + 1 for end in (b"\n", b"\r"))
            row_start, position = max(row_start, *line_ends), cell.end()
            if cell["open"]:
                return row_start
        return len(rows)


def _standard_cell(cell: re.Match[bytes]) -> bytes:
    if cell["closed"]:
        return cell["closed"]
    text = cell["stray"] or cell["backslashed"].replace(b'\\"', b'"')
    return b'"' + text.replace(b'"', b'""') + b'"'


def whole_rows(chunks: Iterable[bytes], separator: str) -> Iterator[bytes]:
    splitter, rest = RowSplitter(separator), b""
    for chunk in chunks:
        rows, rest = splitter.split(rest + chunk, final=False)
        if len(rest) > size_limits.MAX_ROW_BYTES:
            raise InputError(
                f"A row is longer than {size_limits.MAX_ROW_BYTES:,} bytes, which is the limit. "
                "Check that the file is a table with one row per line."
            )
        if rows:
            yield rows
    if rest:
        yield splitter.split(rest, final=True)[0]


def parse_records(block: bytes, separator: str, width: int) -> Records:
    """Parse every line of a block, even empty ones. `width` is the number of cells to expect."""
    if separator == " ":
        block = re.sub(rb'("(?:[^"]|"")*+")|(?<![^\r\n ]) +| +(?![^\r\n])', rb"\1", block) or b"\n"
    uneven: list[csv.InvalidRow] = []
    cells = _parse(block, separator, width, uneven)
    widths = np.full(len(cells) + len(uneven), width)
    if not uneven:
        return Records(cells, widths)
    positions = np.array([row.number - 1 for row in uneven])
    widths[positions] = [row.actual_columns for row in uneven]
    widest = max(width, int(widths.max()))
    _check_padding(widest, len(widths))
    padded = (row.text + separator * (widest - row.actual_columns) + "\n" for row in uneven)
    evened = _parse("".join(padded).encode(), separator, widest, [])
    merged = pa.concat_tables([cells, evened], promote_options="default")
    even_positions = np.delete(np.arange(len(widths)), positions)
    return Records(merged.take(np.argsort(np.append(even_positions, positions))), widths)


def _check_padding(widest: int, rows: int) -> None:
    size_limits.check_width(widest)
    if widest * rows > _MAX_PADDING:
        raise InputError(
            "The rows of this file differ too much in length to be a table. Check the separator."
        )


def _parse(block: bytes, separator: str, width: int, uneven: list[csv.InvalidRow]) -> pa.Table:
    """The rows that have `width` cells. The others are added to `uneven`."""

    def set_aside(row: csv.InvalidRow) -> str:
        uneven.append(row)
        return "skip"

    names = [str(position) for position in range(width)]
    return csv.read_csv(
        pa.BufferReader(block),
        # Arrow numbers the rows that it sets aside only when it works on one thread.
        csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=names),
        csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=b'"' in block,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        csv.ConvertOptions(
            check_utf8=False,
            column_types=dict.fromkeys(names, pa.string()),
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
