"""How columns map to features. A saved model keeps this, to prepare new rows the same way."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from explainer.features.rollup.recipe import RollUp
from explainer.features.tails import Tail, let_out, pull_in
from explainer.features.wording import Tick, Value, feature_name
from explainer.reading.columns.option_lists import has_option
from explainer.reading.table import Kind, Reading
from explainer.tree import Tree
from explainer.utils.arrays import Bools, Floats


@dataclass(frozen=True)
class Feature:
    """A number for each cell of a column. `value_of` says which.

    Distances are measured on `(x - shift) / scale`, with x first replaced by
    `asinh((x - pivot) / unit)` if `unit` is set, and its tails then pulled in. Each step keeps the
    order, so a cut on the scaled feature is a cut in the column's own units.
    """

    column: str
    category: str | None = None
    fill: float = 0.0  # what a blank counts as; a blank or unseen category gives 0
    has_blanks: bool = False
    shift: float = 0.0
    scale: float = 1.0
    pivot: float = 0.0
    unit: float | None = None
    low_tail: Tail | None = None
    high_tail: Tail | None = None
    rare: bool = False  # most rows have one value, so `scale` gives it a variance below 1
    order: tuple[str, ...] = ()  # ordered answers, which count as 1 to n
    yes_no: bool = False  # a 0/1 number, or a `category` that is ticked or not
    separator: str | None = None  # between the options in a cell, of which `category` is one
    duration: bool = False  # the numbers are seconds
    title: str | None = None  # see `titles.py`
    clustered: bool = True  # otherwise only rules use it, and its `scale` gives it no weight

    @property
    def shown_name(self) -> str:
        """The column's name as people read it."""
        return self.title or self.column

    @property
    def name(self) -> str:
        if self.category is not None and self.yes_no:
            return str(Tick(self.column, self.category, True, self.separator, title=self.title))
        return feature_name(self.shown_name, self.category)

    @property
    def is_number(self) -> bool:
        """Whether the cells are numbers. Otherwise they are labels."""
        return self.category is None and not self.order

    @property
    def answers(self) -> dict[int, str]:
        """The word for each value, if rules use words. Otherwise it is empty."""
        if self.category is not None or self.yes_no:
            return {0: "no", 1: "yes"}
        return dict(enumerate(self.order, 1))

    def cuts_between_answers(self, threshold: float) -> bool:
        """Whether words can describe this cut, which is in the column's own units."""
        return bool(self.answers) and min(self.answers) <= threshold < max(self.answers)

    @property
    def is_exclusive(self) -> bool:
        """Whether this is one of a column's categories, of which a row has at most one."""
        return self.category is not None and not self.yes_no

    @property
    def is_tick_box(self) -> bool:
        """Whether the column holds one word or nothing, so that a blank means no."""
        return self.category is not None and self.yes_no and self.separator is None

    @property
    def ignores_case(self) -> bool:
        return not (self.is_number or self.is_exclusive)

    @property
    def is_linear(self) -> bool:
        """Whether equal steps in the column's own units are equal steps on the scaled feature."""
        return self.unit is None and self.low_tail is None and self.high_tail is None

    def value_of(self, cell: Value) -> float:
        """NaN for a blank, and for a label that has no place in the order."""
        if not isinstance(cell, str):
            return np.nan if cell is None else float(cell)
        if self.category is None:
            places = (n for n, a in enumerate(self.order, 1) if a.casefold() == cell.casefold())
            return float(next(places, np.nan))
        if self.separator is not None:
            return float(has_option(cell, self.category, self.separator))
        if self.ignores_case:
            return float(cell.casefold() == self.category.casefold())
        return float(cell == self.category)

    def known(self, cells: pd.Series) -> Floats:
        """The value of each cell, as `value_of` gives it."""
        if self.is_number:
            return cells.to_numpy(dtype=np.float64)
        labels = pd.Categorical(cells)
        return np.array([*map(self.value_of, labels.categories.tolist()), np.nan])[labels.codes]

    def blanks(self, cells: pd.Series) -> Bools:
        return np.isnan(self.known(cells)) if self.order else cells.isna().to_numpy()

    def read(self, frame: pd.DataFrame) -> Floats:
        """The feature in its own units, blanks filled."""
        values = self.known(frame[self.column])
        return np.where(np.isnan(values), self.fill if self.category is None else 0.0, values)

    def to_scaled(self, own: Floats) -> Floats:
        if self.unit is not None:
            own = np.arcsinh((own - self.pivot) / self.unit)
        return (pull_in(own, self.low_tail, self.high_tail) - self.shift) / self.scale

    def to_own(self, scaled: Floats) -> Floats:
        own = let_out(scaled * self.scale + self.shift, self.low_tail, self.high_tail)
        return own if self.unit is None else np.sinh(own) * self.unit + self.pivot


@dataclass(frozen=True)
class Preparation:
    """The fitted features. Its methods take parsed frames, such as `Table.frame`."""

    features: tuple[Feature, ...]
    skip_blanks: bool = False  # a row with a blank in any of the columns gets no segment
    skip_empty: bool = False  # a row that is blank in all of the columns gets no segment
    roll_up: RollUp | None = None  # how the lines of a log become the rows, before all else
    unasked: tuple[Feature, ...] = ()  # also clustered, but not for rules; new rows may lack them
    readings: tuple[Reading, ...] = ()  # of the fitted file's columns; see `model/readings.py`

    @property
    def noun(self) -> str:
        """What a row stands for: "row", or "customer" or the like after a roll-up."""
        return self.roll_up.noun if self.roll_up else "row"

    def reading(self, column: str) -> Reading | None:
        return next((reading for reading in self.readings if reading.column == column), None)

    @cached_property
    def whole(self) -> "Preparation":
        """With all the features that the tree was fitted on, in their order there."""
        return replace(self, features=self.features + self.unasked, unasked=())

    @cached_property
    def measured(self) -> "Preparation":
        """With only the features that count in a distance."""
        return replace(self.whole, features=tuple(f for f in self.whole.features if f.clustered))

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        """Each column, in order, and how it must be read."""
        return {f.column: "number" if f.is_number else "category" for f in self.features}

    @cached_property
    def by_column(self) -> dict[str, Feature]:
        """One feature of each column. They all read the column in the same way."""
        return {feature.column: feature for feature in self.features}

    @cached_property
    def needed(self) -> list[str]:
        """The columns whose blanks can cost a row its segment."""
        if self.skip_blanks:
            return [name for name, feature in self.by_column.items() if not feature.is_tick_box]
        return list(self.by_column) if self.skip_empty else []

    def categories(self, column: str) -> list[str]:
        """The labels that mean something: a column's categories, ordered answers or options."""
        own = [feature for feature in self.features if feature.column == column]
        return [label for f in own for label in (f.order if f.category is None else [f.category])]

    def blanks(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Which cells hold no answer. That includes "Don't know", and a box without a tick."""
        return pd.DataFrame({name: f.blanks(frame[name]) for name, f in self.by_column.items()})

    def values(self, frame: pd.DataFrame) -> Floats:
        """Shape (rows, features), in the columns' own units; stored column by column."""
        values = np.empty((len(frame), len(self.features)), order="F")
        for index, feature in enumerate(self.features):
            values[:, index] = feature.read(frame)
        return values

    def clustered(self, frame: pd.DataFrame) -> Bools:
        """Which rows get a segment."""
        if self.skip_blanks:
            return ~self.blanks(frame)[self.needed].any(axis=1).to_numpy()
        if self.skip_empty:
            return ~self.blanks(frame).all(axis=1).to_numpy()
        return np.ones(len(frame), dtype=bool)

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
