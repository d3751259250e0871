"""The one-call way from a table to its segments."""

from collections.abc import Sequence

import pandas as pd

from explainer.errors import InputError
from explainer.explanation import Explanation
from explainer.settings import Choices, Settings
from explainer.study import Study
from explainer.tables.reading import as_table
from explainer.tables.table import Table


def explain(
    table_or_frame: Table | pd.DataFrame,
    k: int = 4,
    delta: float = 0.5,
    *,
    method: str = "search",
    effort: str = "normal",
    random_state: int = 0,
    columns: Sequence[str] | None = None,
    scale: str = "standard",
    missing: str = "median",
    weights: str | None = None,
    labels: str | None = None,
    centers: Table | pd.DataFrame | None = None,
) -> Explanation:
    """Find k segments with at most ⌊(1 + delta)k⌋ rules, in the columns' own units.

    Parameters
    ----------
    method, effort
        As for `ExplainableKMeans`.
    columns
        The columns to cluster; by default those that `read_table` marks as used.
    scale
        "standard" gives each column unit variance; "log" first takes the logarithm of skewed
        columns and "robust" first shrinks every column's tails; "none" keeps the units.
    missing
        "median" fills blanks; "skip" gives rows with a blank no segment.
    weights
        The name of a column of row weights.
    labels, centers
        Clusters that you already have, as the name of a column or as a table with one row a
        center. The rules are made to agree with them, and they settle k.
    """
    if labels is not None and centers is not None:
        raise InputError("Give either labels or centers to explain, not both.")
    if isinstance(columns, str):
        columns = [columns]
    chosen = None if columns is None else tuple(map(str, columns))
    choices = Choices(chosen, scale, missing, weights, labels)
    settings = Settings(k, delta, method, effort, random_state, choices)
    study = Study(as_table(table_or_frame), None if centers is None else as_table(centers))
    return study.analysis(settings).explanation
