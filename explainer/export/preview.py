"""A few rows of a table, to show on a page."""

from collections.abc import Mapping

import pandas as pd

from explainer.export.added_columns import rename_clashes
from explainer.utils.arrays import Ints


def preview(
    cells: pd.DataFrame, rows: Ints, leading: Mapping[str, Ints | list[str]]
) -> pd.DataFrame:
    """The chosen rows, indexed by row number from 1, with the `leading` columns first."""
    numbers = pd.Index(rows + 1, name="Row")
    own = cells.iloc[rows].set_axis(numbers)
    own.columns = rename_clashes(list(cells.columns), list(leading))
    return pd.DataFrame(leading, numbers).join(own)
