"""Assign the rows of a table to a tree's leaves and segments."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from explainer.features.preparation import Preparation
from explainer.features.rollup.rolled_table import RolledTable, lines_of, roll_up_like
from explainer.model.readings import read_as_fitted
from explainer.model.spellings import read_for
from explainer.reading.reader import as_table
from explainer.reading.table import Table
from explainer.tree import NONE, Tree
from explainer.utils.arrays import Bools, Ints

UNCLUSTERED = 0


@dataclass(frozen=True, eq=False)
class Placement:
    tree: Tree
    preparation: Preparation
    table: Table
    parsed: pd.DataFrame  # the clustered columns, as the model reads them
    leaves: Ints  # each row's leaf, or NONE for a row that is left out for its blanks

    @cached_property
    def segments(self) -> Ints:
        return np.where(self.leaves == NONE, UNCLUSTERED, self.tree.cluster[self.leaves] + 1)

    def segments_of(self, data: pd.DataFrame | Table) -> Ints:
        """One for each row of the `data` that was placed. A line gets its customer's segment."""
        if isinstance(self.table, RolledTable) and not isinstance(data, RolledTable):
            return np.append(self.segments, UNCLUSTERED)[self.table.row_of_line]
        return self.segments

    def rows_under(self, node: int) -> Ints:
        return np.flatnonzero(np.isin(self.leaves, list(self.tree.walk(node))))

    @cached_property
    def unseen_values(self) -> dict[str, Bools]:
        """Per column in the rules, the placed rows with a new category or an unexpected blank."""
        found = {}
        for name in columns_cut(self.tree, self.preparation):
            cells, feature = self.parsed[name], self.preparation.by_column[name]
            if feature.category is not None and feature.yes_no:
                continue  # any cell either has a tick or lacks it
            unseen = feature.blanks(cells) & (not feature.has_blanks)
            if known := self.preparation.categories(name):
                unseen |= (cells.notna() & ~cells.isin(known)).to_numpy()
            if (rows := unseen & (self.leaves != NONE)).any():
                found[name] = rows
        return found


def place(tree: Tree, preparation: Preparation, data: pd.DataFrame | Table) -> Placement:
    """With a roll-up, `data` is a log, and the placement is that of its customers."""
    table = as_table(data)
    if not (isinstance(table, RolledTable) and table.recipe == preparation.roll_up):
        table = read_as_fitted(preparation, lines_of(table) if preparation.roll_up else table)
    if preparation.roll_up:
        table = roll_up_like(preparation.roll_up, table, list(preparation.kinds))
    parsed = read_for(preparation, table)
    return Placement(tree, preparation, table, parsed, leaves_of(tree, preparation, parsed))


def columns_cut(tree: Tree, preparation: Preparation) -> list[str]:
    """The columns that the rules mention, from the top of the tree down."""
    inner = sorted((node for node in tree.walk() if not tree.is_leaf(node)), key=tree.depth.item)
    return list(dict.fromkeys(preparation.features[tree.feature[node]].column for node in inner))


def columns_read(tree: Tree, preparation: Preparation) -> list[str]:
    """All that labelling needs: those in the rules, then those whose blanks can leave a row out."""
    return list(dict.fromkeys([*columns_cut(tree, preparation), *preparation.needed]))


def leaves_of(tree: Tree, preparation: Preparation, parsed: pd.DataFrame) -> Ints:
    # A wide table's rules use few of its features, so only those are built.
    used = np.unique(tree.feature[tree.feature != NONE])
    values = Preparation(tuple(preparation.features[index] for index in used)).values(parsed)
    narrowed = replace(tree, feature=np.searchsorted(used, tree.feature))
    return np.where(preparation.clustered(parsed), narrowed.apply(values), NONE)
