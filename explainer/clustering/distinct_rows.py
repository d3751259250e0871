"""k clusters need k distinct rows."""

import pandas as pd

from explainer.errors import InputError
from explainer.utils.arrays import Floats
from explainer.utils.text import count


def count_distinct_rows(X: Floats, enough: int) -> int:
    """The number of distinct rows, counted no further than `enough`."""
    for rows in (X[: 20 * enough], X):
        distinct = len(rows) - int(pd.DataFrame(rows, copy=False).duplicated().sum())
        if distinct >= enough:
            return enough
    return distinct


def require_distinct_rows(X: Floats, k: int) -> None:
    if (distinct := count_distinct_rows(X, k)) < k:
        noun = "row" if distinct == len(X) else "distinct row"
        raise InputError(
            f"{k} segments need at least {k} distinct rows, but the chosen columns have only "
            f"{count(distinct, noun)}. Lower k to {distinct}, or add rows or columns."
        )
