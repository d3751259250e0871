"""Read a number column in the unit that a model was fitted in, however a new file writes it."""

import numpy as np
import pandas as pd
import pyarrow as pa

from explainer.errors import InputError
from explainer.features.matrix import read_as
from explainer.features.preparation import Feature
from explainer.reading.cells import as_text
from explainer.reading.columns.durations import parse_durations
from explainer.reading.columns.identifiers import name_words
from explainer.reading.columns.numerals import parse_numbers
from explainer.reading.table import Table


def read_in_unit(table: Table, feature: Feature) -> pd.Series:
    """The reader takes "45 min" for 45 among its like, and for 2,700 beside "1 h 5 min"."""
    name = feature.column
    column, values = table.column(name), read_as(table, name, "number")
    is_in_seconds = column.duration or column.kind == "date"  # times of day, read as numbers
    if feature.duration == is_in_seconds or table.original[name].dtype.kind != "O":
        return values
    text = as_text(pa.array(table.original[name].astype("str")))
    if feature.duration:
        seconds = parse_durations(text, name_words(name))
        return values.where(np.isnan(seconds), seconds)
    numbers = parse_numbers(text, table.options.decimal or ".")
    if np.isnan(numbers).all() and values.notna().any():
        raise InputError(
            f"“{name}” holds times, but the segments were built on plain numbers. "
            "Write it in the unit that it had then."
        )
    return pd.Series(numbers, name=name)
