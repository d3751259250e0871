"""Text for the cells that a CSV file or a sheet has no type for, with nothing left out."""

import datetime
import json
import math
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from explainer.reading.arrow_types import bytes_text

_NESTED = (list, tuple, set, frozenset, dict, np.ndarray)


def printable(cells: pd.DataFrame) -> pd.DataFrame:
    """Lists and records become JSON, and decimals their digits. Other cells stay as they are."""
    result = cells.copy(deep=False)
    for name, column in cells.items():
        if column.dtype == object or isinstance(column.dtype, pd.ArrowDtype):
            values = column.tolist() if column.dtype == object else pa.array(column).to_pylist()
            result[name] = pd.Series(list(map(_printable, values)), cells.index, dtype=object)
    return result


def cell_text(value: Any) -> str:
    if isinstance(value, _NESTED):
        return json.dumps(_for_json(value), ensure_ascii=False)
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return bytes_text(value) if isinstance(value, bytes) else str(value)


def _printable(value: Any) -> Any:
    return cell_text(value) if isinstance(value, (*_NESTED, Decimal, bytes)) else value


def _for_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        # NumPy turns nanoseconds into plain numbers.
        value = (value.astype(str) if value.dtype.kind in "mM" else value).tolist()
    if isinstance(value, dict):
        return {cell_text(key): _for_json(item) for key, item in value.items()}
    if isinstance(value, _NESTED):
        items = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return [_for_json(item) for item in items]
    if pd.isna(value):
        return None
    is_native = math.isfinite(value) if isinstance(value, float) else isinstance(value, int | str)
    return value if is_native else cell_text(value)
