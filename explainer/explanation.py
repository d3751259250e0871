"""A finished segmentation, in the columns' own units."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from explainer.describe.profiles import Profile
from explainer.describe.rules import Rule, leaf_rules
from explainer.errors import InputError
from explainer.features.preparation import Preparation
from explainer.model.prediction import place
from explainer.model.spellings import Typed
from explainer.reading.table import Table
from explainer.settings import Settings
from explainer.tree import Tree
from explainer.utils.arrays import Floats, Ints
from explainer.utils.text import count, percent

MAX_NAME_LENGTH = 120


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Segments are numbered from 1 by size; the tree's cluster c is segment c + 1."""

    preparation: Preparation
    tree: Tree
    names: tuple[str, ...]
    settings: Settings
    price: float  # the segments' k-means cost over the reference clustering's
    agreement: float  # the share of rows placed as the reference does
    explains: str  # that reference: "kmeans", or the user's "labels" or "centers"
    node_rows: Ints  # rows under each node, when fitted
    node_weights: Floats  # and their weight, which is the same without a weight column
    source: str  # the name of the table that it was fitted on
    source_columns: tuple[str, ...]  # all of that table's columns
    profiles: tuple[Profile, ...]
    typed: Typed
    notes: tuple[str, ...] = ()
    table: Table | None = None  # a loaded model has none

    def __repr__(self) -> str:
        return f"<{count(self.k, 'segment')} of {self.source}. {self.headline}>"

    @property
    def k(self) -> int:
        return len(self.names)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """By segment, and within a segment by size."""
        rules = leaf_rules(self.tree, self.preparation)
        return tuple(sorted(rules, key=lambda rule: (rule.segment, -self.node_weights[rule.node])))

    @property
    def shares(self) -> Floats:
        """Each segment's share of the fitted rows' weight."""
        leaves = self.tree.leaves
        weight = np.bincount(self.tree.cluster[leaves], self.node_weights[leaves], self.k)
        return weight / weight.sum()

    @property
    def headline(self) -> str:
        n_rules = self.tree.n_leaves
        subject = f"These {count(n_rules, 'rule')} place" if n_rules > 1 else "One rule places"
        placed = f"{subject} {percent(self.agreement)} of rows"
        if self.explains != "kmeans":
            return f"{placed} as the given {self.explains} do."
        excess = round(self.price - 1, 9)
        extra = (
            f"{percent(abs(excess))} {'more' if excess > 0 else 'less'}" if excess else "no more"
        )
        return f"{placed} as k-means does, at {extra} cost."

    def predict(self, frame: pd.DataFrame | Table) -> Ints:
        """Each row's segment, from 1; 0 for a row that is left out for its blanks."""
        if isinstance(frame, pd.DataFrame) and not len(frame):  # a batch may well be empty
            return np.empty(0, dtype=np.intp)
        return place(self.tree, self.preparation, frame).segments

    def rename(self, names: Mapping[int, str]) -> "Explanation":
        """A copy in which the segments with these numbers have new names."""
        if not isinstance(names, Mapping):
            raise InputError('Give the names by segment number, as in {1: "Regulars"}.')
        renamed = dict(enumerate(self.names, 1))
        for number, name in names.items():
            if number not in renamed:
                raise InputError(f"There is no segment {number!r}: they run from 1 to {self.k}.")
            renamed[number] = _checked_name(name)
        for number in names:
            if list(renamed.values()).count(renamed[number]) > 1:
                raise InputError(f"Two segments cannot both be named “{renamed[number]}”.")
        return replace(self, names=tuple(renamed.values()))

    # The exports import this module, and bring libraries that most callers never need.

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as JSON, for `load`."""
        from explainer.model.json_file import save

        save(self, path)

    def export(
        self, path: str | os.PathLike[str], data: pd.DataFrame | Table | None = None
    ) -> None:
        """Write the format that the path's ending names.

        .csv, .tsv and .xlsx label the rows of `data`, or else of the fitted table. The others are
        .html, .pptx, .svg, .dot, .sql, .py and .json.
        """
        from explainer.export.formats import export

        export(self, path, data)

    def sql(
        self, dialect: str = "duckdb", table: str | None = None, column: str = "cluster"
    ) -> str:
        """A SELECT of all the table's columns, and each row's segment as `column`."""
        from explainer.export.sql_query import to_sql

        return to_sql(self, dialect, table, column)


def _checked_name(name: str) -> str:
    line = " ".join(name.split()) if isinstance(name, str) else ""
    if not 0 < len(line) <= MAX_NAME_LENGTH or line.encode(errors="replace").decode() != line:
        raise InputError(f"A segment's name must be text of 1 to {MAX_NAME_LENGTH} characters.")
    return line
