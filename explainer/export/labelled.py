"""A table's own rows, each with its segment's number, name and rule."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from explainer.describe.rules import leaf_rules
from explainer.export.added_columns import ADDED, rename_clashes
from explainer.model.prediction import UNCLUSTERED, Placement
from explainer.model.record import Model


@dataclass(frozen=True, eq=False)
class LabelledRows:
    cells: pd.DataFrame  # the columns to write
    numbers: dict[str, pd.Series]  # the values of the number columns, whose cells may be text
    durations: set[str]  # the number columns whose values are seconds
    separator: str | None  # of the file that was read


def label(model: Model, placement: Placement) -> LabelledRows:
    table, segments = placement.table, placement.segments
    names = rename_clashes(list(table.original.columns), ADDED)
    added = (
        pd.arrays.IntegerArray(segments, segments == UNCLUSTERED),
        _text_column(list(model.names), segments - 1),
        _rules(model, placement),
    )
    own = table.original.set_axis(names, axis="columns")
    cells = pd.concat([own, pd.DataFrame(dict(zip(ADDED, added, strict=True)))], axis="columns")
    numbers = {
        name: table.frame[column.name]
        for name, column in zip(names, table.columns, strict=True)
        if column.kind == "number"
    }
    durations = {name for name, column in zip(names, table.columns, strict=True) if column.duration}
    return LabelledRows(cells, numbers, durations, table.options.separator)


def _rules(model: Model, placement: Placement) -> pd.Categorical:
    """A row with an unseen value gets the literal wording, since the short one may be false."""
    tree = model.tree
    codes = pd.Index(tree.leaves).get_indexer(placement.leaves)  # -1 for a row without a leaf
    rules = leaf_rules(tree, model.preparation)
    if placement.unseen_values:
        rules += leaf_rules(tree, model.preparation, literal=True)
        codes[np.any(list(placement.unseen_values.values()), axis=0)] += tree.n_leaves
    return _text_column(list(map(str, rules)), codes)


def _text_column(texts: list[str], codes: np.ndarray) -> pd.Categorical:
    """`texts[code]` for each row, or a blank where the code is -1."""
    return pd.Categorical(texts).take(codes, allow_fill=True)
