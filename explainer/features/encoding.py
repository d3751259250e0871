"""The features of one column, before they are scaled."""

from dataclasses import replace

import pandas as pd

from explainer.errors import InputError
from explainer.features.preparation import Feature
from explainer.reading.table import Column
from explainer.utils.size_limits import MAX_CATEGORIES


def encode(column: Column, cells: pd.Series) -> list[Feature]:
    """`cells` are the column's parsed cells, in the rows that are clustered."""
    features = features_of(column, cells)
    first = features[0]
    has_blanks = not first.is_tick_box and bool(first.blanks(cells).any())
    fill = 0.0 if first.category is not None else float(pd.Series(first.known(cells)).median())
    return [replace(feature, fill=fill, has_blanks=has_blanks) for feature in features]


def features_of(column: Column, cells: pd.Series) -> list[Feature]:
    """How the cells are read, without what is learned from them about blanks."""
    name = column.name
    if column.order or not isinstance(cells.dtype, pd.CategoricalDtype):
        return [Feature(name, order=column.order, yes_no=column.yes_no, duration=column.duration)]
    if column.ticks:
        return [Feature(name, t, yes_no=True, separator=column.separator) for t in column.ticks]
    categories = sorted(cells.dropna().unique())
    if len(categories) > MAX_CATEGORIES:
        raise InputError(
            f"“{name}” has {len(categories):,} different values, more than the limit of "
            f"{MAX_CATEGORIES} categories. Leave it out, or group its rare values."
        )
    return [Feature(name, category) for category in categories]
