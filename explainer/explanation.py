"""A finished segmentation, in the columns' own units."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from explainer.arrays import Floats, Ints
from explainer.describe.rules import Rule, leaf_rules
from explainer.settings import Settings
from explainer.tables.preparation import Preparation
from explainer.tables.reading import as_table
from explainer.tables.table import Table
from explainer.text import count, percent
from explainer.tree import Tree

UNCLUSTERED = 0


@dataclass(frozen=True, eq=False)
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
    notes: tuple[str, ...] = ()
    table: Table | None = field(default=None, repr=False)  # a loaded model has none

    @property
    def k(self) -> int:
        return len(self.names)

    @cached_property
    def rules(self) -> list[Rule]:
        """By segment, and within a segment by size."""
        rules = leaf_rules(self.tree, self.preparation)
        return sorted(rules, key=lambda rule: (rule.segment, -self.node_weights[rule.node]))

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
        parsed = as_table(frame, self.preparation.kinds).frame
        segments = self.tree.predict(self.preparation.values(parsed)) + 1
        return np.where(self.preparation.clustered(parsed), segments, UNCLUSTERED)
