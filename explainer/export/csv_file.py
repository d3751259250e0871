"""Labelled rows as CSV that Excel opens correctly, and in which no text can run as a formula."""

import codecs
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from explainer.export.labelled import LabelledRows
from explainer.model.record import Model
from explainer.reading.cells import as_mask

_CELLS_AT_ONCE = 500_000
_FORMULA = r"^(?:\s*[=+\-@]|[\t\r])"
_ONLY_A_NUMBER = r"^\s*[+\-][\d\s.,'%$€£¥]*(?:[eE][+\-]?\d+)?\s*$"


def write_csv(file: BinaryIO, batches: Iterable[LabelledRows], _model: Model) -> None:
    _write(file, batches, None)


def write_tsv(file: BinaryIO, batches: Iterable[LabelledRows], _model: Model) -> None:
    _write(file, batches, "\t")


def _write(file: BinaryIO, batches: Iterable[LabelledRows], separator: str | None) -> None:
    """With no `separator`, a file that had semicolons keeps them: its owner's Excel needs them."""
    file.write(codecs.BOM_UTF8)  # without it, Excel assumes a legacy code page
    for index, batch in enumerate(batches):
        separator = separator or (";" if batch.separator == ";" else ",")
        if not index:
            header = _fields(pd.Series(batch.cells.columns), None, separator)
            file.write((separator.join(header.to_pylist()) + "\r\n").encode())
        step = max(1_000, _CELLS_AT_ONCE // batch.cells.shape[1])
        for start in range(0, len(batch.cells), step):
            file.write(_lines(batch, slice(start, start + step), separator))


def _lines(batch: LabelledRows, rows: slice, separator: str) -> pa.Buffer:
    columns = [
        _fields(cells, batch.numbers[n].iloc[rows] if n in batch.numbers else None, separator)
        for n, cells in batch.cells.iloc[rows].items()
    ]
    lines = _joined([_joined(columns, separator), _text("")], "\r\n")
    everything = pa.LargeListArray.from_arrays([0, len(lines)], lines)
    return pc.binary_join(everything, _text(""))[0].as_buffer()


def _fields(cells: pd.Series, numbers: pd.Series | None, separator: str) -> pa.Array:
    """One column as CSV fields. Arrow's writer quotes every text, and pandas' is much slower."""
    if cells.dtype.kind in "iuf":
        return _flat(pa.array(cells, from_pandas=True)).cast(pa.large_string()).fill_null("")
    if isinstance(cells.dtype, pd.CategoricalDtype):
        distinct = _fields(pd.Series(cells.cat.categories), None, separator)
        codes = cells.cat.codes.to_numpy()
        return distinct.take(pa.array(codes, mask=codes < 0)).fill_null("")
    text = _flat(pa.array(cells.astype("str"), pa.large_string(), from_pandas=True)).fill_null("")
    text = _escape_formulas(
        text, np.zeros(len(text), dtype=bool) if numbers is None else numbers.notna()
    )
    special = pc.match_substring_regex(text, f'["\r\n{separator}]')
    if not pc.any(special).as_py():
        return text
    quoted = _joined([_text(""), pc.replace_substring(text, '"', '""'), _text("")], '"')
    return pc.if_else(special, quoted, text)


def _escape_formulas(text: pa.Array, is_number: np.ndarray | pd.Series) -> pa.Array:
    """Put an apostrophe before text that a spreadsheet would run, but not before a number."""
    risky = as_mask(pc.match_substring_regex(text, _FORMULA)) & ~np.asarray(is_number)
    if not risky.any():
        return text
    risky &= ~as_mask(pc.match_substring_regex(text, _ONLY_A_NUMBER))
    return pc.if_else(risky, _joined([_text("'"), text], ""), text)


def _joined(parts: list[pa.Array | pa.Scalar], between: str) -> pa.Array:
    return pc.binary_join_element_wise(*parts, _text(between))


def _text(text: str) -> pa.Scalar:
    return pa.scalar(text, pa.large_string())


def _flat(cells: pa.Array | pa.ChunkedArray) -> pa.Array:
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
