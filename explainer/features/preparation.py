"""How columns map to features. A saved model keeps this, to prepare new rows the same way."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from explainer.features.wording import feature_name
from explainer.reading.table import Kind
from explainer.tree import Tree
from explainer.utils.arrays import Bools, Floats


@dataclass(frozen=True)
class Feature:
    """A number column, or the 0/1 answer to "is this column's value `category`?".

    Distances are measured on `(x - shift) / scale`, with x first replaced by
    `asinh((x - pivot) / unit)` if `unit` is set. Both steps keep the order, so a cut on the scaled
    feature is a cut in the column's own units.
    """

    column: str
    category: str | None = None
    fill: float = 0.0  # what a blank counts as; a blank or unseen category gives 0
    has_blanks: bool = False
    shift: float = 0.0
    scale: float = 1.0
    pivot: float = 0.0
    unit: float | None = None

    @property
    def name(self) -> str:
        return feature_name(self.column, self.category)

    def read(self, frame: pd.DataFrame) -> Floats:
        """The feature in its own units, blanks filled."""
        cells = frame[self.column]
        if self.category is not None:
            return (cells == self.category).to_numpy(dtype=np.float64, na_value=0.0)
        return cells.fillna(self.fill).to_numpy(dtype=np.float64)

    def to_scaled(self, own: Floats) -> Floats:
        if self.unit is not None:
            own = np.arcsinh((own - self.pivot) / self.unit)
        return (own - self.shift) / self.scale

    def to_own(self, scaled: Floats) -> Floats:
        own = scaled * self.scale + self.shift
        return own if self.unit is None else np.sinh(own) * self.unit + self.pivot


@dataclass(frozen=True)
class Preparation:
    """The fitted features. Its methods take parsed frames, such as `Table.frame`."""

    features: tuple[Feature, ...]
    skip_blanks: bool = False  # a row with a blank in any of the columns gets no segment

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        """Each column that is clustered, in order, and how it must be read."""
        return {f.column: "number" if f.category is None else "category" for f in self.features}

    def categories(self, column: str) -> list[str]:
        return [f.category for f in self.features if f.column == column and f.category is not None]

    def values(self, frame: pd.DataFrame) -> Floats:
        """Shape (rows, features), in the columns' own units; stored column by column."""
        values = np.empty((len(frame), len(self.features)), order="F")
        for index, feature in enumerate(self.features):
            values[:, index] = feature.read(frame)
        return values

    def clustered(self, frame: pd.DataFrame) -> Bools:
        """Which rows get a segment."""
        if not self.skip_blanks:
            return np.ones(len(frame), dtype=bool)
        return frame[list(self.kinds)].notna().all(axis=1).to_numpy()

    def to_scaled(self, values: Floats) -> Floats:
        scaled = np.empty(values.shape)
        for index, feature in enumerate(self.features):
            scaled[:, index] = feature.to_scaled(values[:, index])
        return scaled

    def scaled_tree(self, tree: Tree) -> Tree:
        """The same cuts on the scaled features, for drawing."""
        thresholds = [
            self.features[index].to_scaled(threshold) if index >= 0 else threshold
            for index, threshold in zip(tree.feature, tree.threshold, strict=True)
        ]
        return replace(tree, threshold=np.array(thresholds))
