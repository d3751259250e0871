"""A table, and the record of what was decided while reading it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import pandas as pd

Kind = Literal["number", "category", "date", "identifier", "text", "empty"]


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. None means "detect it"; a table records what was detected."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None  # counted from 1 as in the file; 0 for no header
    decimal: str | None = None  # "." or ","
    keep_totals: bool = False
    kinds: tuple[tuple[str, Kind], ...] = ()  # (column, kind) pairs that override detection
    orders: tuple[tuple[str, tuple[str, ...]], ...] = ()  # (column, its answers); () for no order


def with_identifiers(options: ReadOptions, names: Iterable[str]) -> ReadOptions:
    """The same options, with these columns as identifiers unless their kind is given."""
    kinds: dict[str, Kind] = dict.fromkeys(names, "identifier")
    return replace(options, kinds=tuple((kinds | dict(options.kinds)).items()))


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    used: bool  # clustered by default
    reason: str  # why it is used or not, as a short phrase
    missing: int
    mean: float | None  # numbers only
    description: str = ""  # from a row below the header, or a variable label
    order: tuple[str, ...] = ()  # ordered answers, lowest first; any other label is a blank
    ticks: tuple[str, ...] = ()  # the word of a tick box, or the options that cells list
    separator: str | None = None  # between the options in a cell
    yes_no: bool = False  # numbers that are all 0 or 1, or ticks
    duration: bool = False  # the numbers are seconds


@dataclass(frozen=True)
class Reading:
    """What was guessed about a column. A model keeps this, to read new rows in the same way."""

    column: str
    kind: Kind
    decimal: str | None = None  # None if the cells have a type, or nothing in the file has a mark
    duration: bool = False
    numbered: bool = False  # the labels are numbers, so "1,50" is the category 1.5
    na_is_value: bool = False  # as among country codes
    # Not saved: whether the user or the column's own cells set the mark, and the note if not.
    is_certain: bool = field(default=False, compare=False)
    guess_note: str | None = field(default=None, compare=False)

    @property
    def has_numbers(self) -> bool:
        """Whether the decimal mark matters."""
        return self.numbered or (self.kind == "number" and not self.duration)


@dataclass(frozen=True, eq=False)
class Table:
    """The data rows of a file, in the file's order, indexed from 0.

    `frame` holds what the cells mean: float64 with NaN for a number column, a categorical of
    strings for a category column. `original` holds the same rows and columns as they are to be
    exported. Column names are unique, non-empty strings.
    """

    name: str
    frame: pd.DataFrame
    _written: pd.DataFrame  # `original`, except for the types in `_exported_as`
    columns: tuple[Column, ...]
    notes: tuple[str, ...]  # one sentence per assumption or problem
    options: ReadOptions
    sheets: tuple[str, ...] = ()
    _exported_as: Mapping[str, str] = field(default_factory=dict)
    stored: pd.DataFrame | None = None  # `original` in the source's own types, if it declares any
    readings: Mapping[str, Reading] = field(default_factory=dict)  # none for a computed column

    @cached_property
    def original(self) -> pd.DataFrame:
        """Built on first use. Until then, plain whole numbers are stored only once, as floats."""
        return self._written.astype(self._exported_as) if self._exported_as else self._written

    def with_original(self, original: pd.DataFrame, **changes: Any) -> "Table":
        return replace(self, _written=original, _exported_as={}, **changes)

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def record(self) -> dict[str, Any]:
        """What `explainer inspect --json` prints."""
        return {
            "rows": len(self.frame),
            "columns": [vars(column) for column in self.columns],
            "notes": list(self.notes),
        }
