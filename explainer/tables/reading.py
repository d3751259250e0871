"""The ways in: a file, pasted cells or a DataFrame, each to a Table."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from explainer.errors import InputError
from explainer.tables.table import Column, Kind, ReadOptions, Table

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    decimal: str | None = None,
    keep_totals: bool = False,
    kinds: Mapping[str, Kind] | None = None,
) -> Table:
    """Read a table from a path, bytes or an open file."""
    forced = tuple((kinds or {}).items())
    options = ReadOptions(sheet, encoding, separator, header_row, decimal, keep_totals, forced)
    return read_with(source, options)


def read_with(source: Source, options: ReadOptions, name: str | None = None) -> Table:
    """`read_table` with its options in one object."""
    opened: Any = io.BytesIO(source) if isinstance(source, bytes) else source
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "table")
    try:
        frame = pd.read_csv(
            opened,
            sep=options.separator or ",",
            encoding=options.encoding,
            decimal=options.decimal or ".",
        )
    except (OSError, ValueError) as error:
        raise InputError(f"The file could not be read: {error}") from error
    if frame.empty:
        raise InputError("The file has no data rows.")
    return _build(name or Path(path).name, frame, options)


def as_table(data: Any, kinds: Mapping[str, Kind] | None = None) -> Table:
    """Give a DataFrame or a 2-D array the column decisions that a file gets."""
    if isinstance(data, Table):
        if not kinds:
            return data
        data = data.original
    if not isinstance(data, pd.DataFrame):
        data = pd.DataFrame(np.asarray(data)).add_prefix("x")
    original = data.reset_index(drop=True).rename(columns=str)
    return _build("table", original, ReadOptions(kinds=tuple((kinds or {}).items())))


def _build(name: str, original: pd.DataFrame, options: ReadOptions) -> Table:
    kinds: dict[str, Kind] = {
        label: "number" if cells.dtype.kind in "iuf" else "category"
        for label, cells in original.items()
    }
    kinds |= {label: kind for label, kind in options.kinds if label in kinds}
    clustered = "number" if "number" in kinds.values() else "category"
    frame = original.copy(deep=False)
    columns = []
    for label, kind in kinds.items():
        mean = None
        if kind == "number":
            values = pd.to_numeric(original[label], errors="coerce").astype(float)
            frame[label] = values.where(np.isfinite(values))
            mean = float(frame[label].mean()) if frame[label].notna().any() else None
        elif kind == "category":
            frame[label] = original[label].astype("str").str.strip().astype("category")
        missing = int(frame[label].isna().sum())
        columns.append(Column(label, kind, kind == clustered, f"a {kind}", missing, mean))
    return Table(name, frame, original, tuple(columns), (), options)
