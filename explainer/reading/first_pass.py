"""Open a source as a grid, and make the pass over it that every way of reading begins with."""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import NamedTuple, get_args

import pyarrow as pa

from explainer.errors import InputError
from explainer.reading.batches import EARLY_BATCHES, Batch, Grid
from explainer.reading.cells import Cells
from explainer.reading.formats.delimited import DelimitedGrid
from explainer.reading.formats.parquet import ParquetGrid
from explainer.reading.formats.sources import Origin, check_size, identify
from explainer.reading.formats.workbook import SheetGrid
from explainer.reading.plain_numbers import PlainColumns
from explainer.reading.plan import Plan, make_plan
from explainer.reading.scan import Survey
from explainer.reading.table import Kind, ReadOptions
from explainer.utils.threads import in_parallel


class Decisions(NamedTuple):
    plan: Plan
    plain: dict[int, pa.DataType]  # see PlainColumns.settle


def open_grid(origin: Origin, options: ReadOptions, limited: bool) -> Grid:
    """With `limited`, refuse what is too large to hold in memory."""
    check_options(options)
    if limited:
        check_size(origin.size)
    form, origin = identify(origin)
    if form == "workbook":
        return SheetGrid(origin, options)
    if form == "parquet":
        return ParquetGrid(origin, options, limited)
    return DelimitedGrid(origin, options, limited)


def check_options(options: ReadOptions) -> None:
    if options.decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {options.decimal!r}.")
    if options.header_row is not None and options.header_row < 0:
        raise InputError("The header row is counted from 1. Give 0 if there is no header.")
    for name, kind in options.kinds:
        if kind not in get_args(Kind):
            choices = ", ".join(get_args(Kind))
            raise InputError(f"{kind!r} is not a kind for the column {name!r}. Choose: {choices}.")


def first_pass(
    survey: Survey, batches: Iterator[Batch], receive: Callable[[list[Cells]], None]
) -> Decisions:
    """Run through a survey's `batches`, handing the columns of each to `receive`."""
    opening = list(islice(batches, EARLY_BATCHES))
    early, early_is_final = make_plan(survey), survey.is_complete
    plain = PlainColumns(early, opening[0])
    rest = chain(iter(opening), batches)  # a list's iterator lets go of it at the end
    del opening
    for columns in in_parallel(plain.convert, rest):
        receive(columns)
    plan = early if early_is_final else make_plan(survey)
    plan.check()
    return Decisions(plan, plain.settle(plan))
