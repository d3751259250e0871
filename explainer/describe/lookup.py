"""Find a row by its identifier."""

import numpy as np

from explainer.errors import InputError
from explainer.reading.table import Table
from explainer.utils.arrays import Ints
from explainer.utils.pandas_compat import STR


def identifying_columns(table: Table) -> list[str]:
    return [c.name for kind in ("identifier", "text") for c in table.columns if c.kind == kind]


def rows_with(table: Table, column: str, wanted: str) -> Ints:
    """The rows whose cell is `wanted`. If there are none, try again ignoring letter case."""
    cells, wanted = table.original[column].astype(STR).str.strip(), wanted.strip()
    rows = np.flatnonzero(cells.isin([wanted, f"{wanted}.0"]))
    if not len(rows):
        rows = np.flatnonzero(cells.str.lower() == wanted.lower())
    if not len(rows):
        raise InputError(f"No row has “{wanted}” in {column}.")
    return rows
