"""A few rows of a table, to show on a page."""

from collections.abc import Mapping

import pandas as pd

from explainer.arrays import Ints
from explainer.export.columns import make_room


def preview(cells: pd.DataFrame, rows: Ints, leading: Mapping[str, Ints]) -> pd.DataFrame:
    """The rows under their numbers, counted from 1, after the `leading` columns."""
    numbers = pd.Index(rows + 1, name="Row")
    own = cells.iloc[rows].set_axis(numbers)
    own.columns = make_room(list(cells.columns), list(leading))
    return pd.DataFrame(leading, numbers).join(own)
