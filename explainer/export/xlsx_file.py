"""Labelled rows as a workbook, with a sheet that lists the segments and one that classifies."""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from explainer.describe.headline import EDITED
from explainer.describe.rules import segment_rules
from explainer.describe.stakes import outcome_meaning
from explainer.errors import InputError
from explainer.export.added_columns import ADDED
from explainer.export.labelled import LabelledRows
from explainer.export.xlsx_classifier import Classifier
from explainer.export.xlsx_formula import DAY, DURATION_FORMAT
from explainer.export.xlsx_text import write_text
from explainer.model.record import Model, Outcome
from explainer.utils.pandas_compat import STR
from explainer.utils.text import shorten
from explainer.utils.wrapping import width

MAX_ROWS = 1_048_575  # below the header
MAX_TEXT = 32_767
_EXACT_WHOLE = 10**15  # Excel keeps 15 digits
_LONGEST_DURATION = 9e9  # seconds; pandas holds no longer one
_CELLS_AT_ONCE = 200_000


def why_not_excel(cells: pd.DataFrame, rows_before: int = 0) -> str | None:
    """Why the cells do not fit in a sheet, or None. Excel would drop the excess silently."""
    if rows_before + len(cells) > MAX_ROWS:
        return f"An Excel sheet holds at most {MAX_ROWS:,} rows. Export CSV instead."
    for name, column in cells.items():
        texts = column.cat.categories if column.dtype == "category" else column
        is_text = texts.dtype.kind == "O"
        if len(name) > MAX_TEXT or (is_text and (texts.astype(STR).str.len() > MAX_TEXT).any()):
            return (
                f"“{shorten(name, 60)}” has a cell of over {MAX_TEXT:,} characters, which Excel "
                "cannot hold. Export CSV instead."
            )
    return None


def write_xlsx(file: BinaryIO, batches: Iterable[LabelledRows], model: Model) -> None:
    with TemporaryDirectory() as scratch:
        book = Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        try:
            _write_rows(_Sheet(book, "Rows"), batches)
            _write_rules(_Sheet(book, "Segments"), model)
            if model.outcome:
                _write_outcome(_Sheet(book, "Outcome"), model, model.outcome)
            Classifier(book, model, names="Segments!$A:$B").write()
        finally:
            try:
                book.close()
            except FileCreateError as error:
                raise error.args[0] from None  # the OSError behind it


def _write_rows(sheet: "_Sheet", batches: Iterable[LabelledRows]) -> None:
    for batch in batches:
        if reason := why_not_excel(batch.cells, sheet.rows):
            raise InputError(reason)
        if not sheet.rows:
            sheet.start(list(batch.cells.columns), list(_rows(batch, slice(50))))
        step = max(200, _CELLS_AT_ONCE // batch.cells.shape[1])
        for start in range(0, len(batch.cells), step):
            sheet.extend(_rows(batch, slice(start, start + step)))


def _write_rules(sheet: "_Sheet", model: Model) -> None:
    rows = [
        (rule.segment, model.names[rule.segment - 1], str(rule), model.node_rows[rule.node])
        for rule in segment_rules(model)
    ]
    sheet.start([*ADDED, "rows when fitted"], rows)
    sheet.extend(rows)
    if model.edited:
        sheet.extend([(), (None, None, EDITED)])


def _write_outcome(sheet: "_Sheet", model: Model, outcome: Outcome) -> None:
    """As numbers, for the reader's own charts. They are those of the fitted rows."""
    mean = "0.0%" if outcome.profile.is_share else "#,##0.00"
    figures = {
        f"share of {model.whole}": (np.append(1, model.shares), "0.0%"),
        f"share of the total {outcome.name}": (outcome.shares, "0.0%"),
        outcome.measure + " (seconds)" * outcome.profile.duration: (outcome.profile.means, mean),
        "95 % interval: from": (outcome.low, mean),
        "95 % interval: to": (outcome.high, mean),
        "index": (outcome.indices, "0"),
    }
    names = [*enumerate(model.names, 1), (None, f"All {model.noun}s")]
    numbers = np.roll([values for values, _ in figures.values()], -1, axis=1).T.tolist()
    rows = [
        (*name, *(value if math.isfinite(value) else None for value in own))
        for name, own in zip(names, numbers, strict=True)
    ]
    examples = [(*name, *["1,000.00"] * len(figures)) for name in names]
    sheet.start([*ADDED[:2], *figures], examples, [style for _, style in figures.values()])
    sheet.extend([*rows, (), (None, outcome_meaning(model))])


def _rows(batch: LabelledRows, rows: slice) -> Iterator[tuple[Any, ...]]:
    columns = []
    for name, cells in batch.cells.iloc[rows].items():
        values = cells.astype(object)
        if name in batch.durations:  # Excel cannot show a negative one
            seconds = batch.numbers[name].iloc[rows]
            shown = seconds.where(seconds.between(0, _LONGEST_DURATION))
            values = values.where(shown.isna(), pd.to_timedelta(shown, unit="s").astype(object))
        elif name in batch.numbers and cells.dtype.kind not in "iu":
            numbers = batch.numbers[name].iloc[rows]
            values = values.where(numbers.isna(), numbers)
        columns.append(values.where(values.notna(), None).tolist())
    return zip(*columns, strict=True)


class _Sheet:
    """Text is always written as text, so nothing in it becomes a formula or a link."""

    def __init__(self, book: Workbook, name: str) -> None:
        self.rows = 0
        self._book, self._sheet = book, book.add_worksheet(name)
        self._bold = book.add_format({"bold": True, "bottom": 1})
        self._day = book.add_format({"num_format": "yyyy-mm-dd"})
        self._moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        self._duration = book.add_format({"num_format": DURATION_FORMAT})

    def start(
        self, header: list[str], examples: Sequence[Sequence[Any]], formats: Sequence[str] = ()
    ) -> None:
        """`formats` are those of the last columns' numbers."""
        styles = [None] * (len(header) - len(formats))
        styles += [self._book.add_format({"num_format": style}) for style in formats]
        self._sheet.freeze_panes(1, 0)
        for column, name in enumerate(header):
            widest = max(width(str(text)) for text in (name, *(row[column] for row in examples)))
            self._sheet.set_column(column, column, min(widest + 3, 80), styles[column])
            write_text(self._sheet, 0, column, name, self._bold)

    def extend(self, rows: Iterable[Sequence[Any]]) -> None:
        for row in rows:
            self.rows += 1
            for column, value in enumerate(row):
                if value is not None:
                    self._write(column, value)

    def _write(self, column: int, value: Any) -> None:
        if isinstance(value, bool):
            self._sheet.write_boolean(self.rows, column, value)
        elif _is_excel_number(value):
            self._sheet.write_number(self.rows, column, value)
        elif isinstance(value, datetime.timedelta) and value >= datetime.timedelta():
            self._sheet.write_number(self.rows, column, value.total_seconds() / DAY, self._duration)
        elif _is_excel_date(value):
            timed = isinstance(value, datetime.datetime) and value.time() != datetime.time()
            self._sheet.write_datetime(
                self.rows, column, value, self._moment if timed else self._day
            )
        else:
            write_text(self._sheet, self.rows, column, str(value))


def _is_excel_number(value: Any) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, Real) and -_EXACT_WHOLE < float(value) < _EXACT_WHOLE


def _is_excel_date(value: Any) -> bool:
    """Excel has no time zones, and no days before 1900."""
    is_date = isinstance(value, datetime.date)
    return is_date and value.year > 1900 and getattr(value, "tzinfo", None) is None
