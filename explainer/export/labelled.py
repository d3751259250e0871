"""A table's own rows, each with its segment's number, name and rule."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from explainer.describe.drift import Drift
from explainer.describe.rules import leaf_rules
from explainer.export.added_columns import ADDED, rename_clashes
from explainer.model.prediction import UNCLUSTERED, Placement, place
from explainer.model.record import Model
from explainer.reading.table import Table
from explainer.tree import NONE


@dataclass(frozen=True, eq=False)
class LabelledRows:
    cells: pd.DataFrame  # the columns to write
    numbers: dict[str, pd.Series]  # the values of the number columns, whose cells may be text
    separator: str | None  # of the file that was read


def label_tables(
    model: Model, tables: Iterable[Table], drift: Drift | None = None
) -> Iterator[LabelledRows]:
    for table in tables:
        placement = place(model.tree, model.preparation, table)
        if drift:
            drift.add(placement)
        yield label(model, placement)


def label(model: Model, placement: Placement) -> LabelledRows:
    table, segments = placement.table, placement.segments
    names = rename_clashes(list(table.original.columns), ADDED)
    added = (
        pd.arrays.IntegerArray(segments, segments == UNCLUSTERED),
        _repeated(list(model.names), segments - 1),
        _rules(model, placement),
    )
    own = table.original.set_axis(names, axis="columns")
    cells = pd.concat([own, pd.DataFrame(dict(zip(ADDED, added, strict=True)))], axis="columns")
    numbers = {
        name: table.frame[column.name]
        for name, column in zip(names, table.columns, strict=True)
        if column.kind == "number"
    }
    return LabelledRows(cells, numbers, table.options.separator)


def _rules(model: Model, placement: Placement) -> pd.Categorical:
    """A row with an unseen value gets the literal wording, since the short one may be false."""
    tree = model.tree
    position = np.full(tree.n_nodes + 1, NONE)  # the last entry is for rows without a leaf
    position[tree.leaves] = np.arange(tree.n_leaves)
    codes = position[placement.leaves]
    rules = leaf_rules(tree, model.preparation)
    if placement.unseen_values:
        rules += leaf_rules(tree, model.preparation, literal=True)
        codes[np.any(list(placement.unseen_values.values()), axis=0)] += tree.n_leaves
    return _repeated(list(map(str, rules)), codes)


def _repeated(texts: list[str], codes: np.ndarray) -> pd.Categorical:
    return pd.Categorical(texts).take(codes, allow_fill=True)
