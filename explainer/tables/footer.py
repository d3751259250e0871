"""Totals and footnotes under the last row of data."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from explainer.tables.body import text_rows
from explainer.tables.cells import Cells, Floats, as_floats, as_text, is_numeric
from explainer.tables.decimal_marks import count_votes
from explainer.tables.grid import Batch
from explainer.tables.layout import Row, sort_of
from explainer.tables.numerals import parse_numbers
from explainer.tables.phrases import quoted

FOOTER_ROWS = 15
TOTAL_WORDS = (
    "(?:grand |sub-?|sub |overall )?total(?:s|e|es|t| general| général| geral)?|totaal|totaux|sum"
    "|summe|summa|suma|somme|soma|gesamt(?:summe|ergebnis)?|insgesamt|zwischensumme|razem|celkem"
    "|összesen|yhteensä|toplam|итого|всего|合计|总计|合計|總計|総計|小计|小計|합계|총계"
)
_TOTAL = re.compile(rf"(?i)(?<!\w)(?:{TOTAL_WORDS}|all|overall|σ)(?!\w)")
_SURELY_TOTAL = re.compile(r"(?i)grand totals?:?|totals:?|(?:total|sum|summe):|gesamtergebnis")
_STATISTICS = {
    "average|avg|mean|mittelwert|durchschnitt|moyenne|promedio|平均": np.mean,
    "median": np.median,
    "min(?:imum)?": np.min,
    "max(?:imum)?": np.max,
    "count|n": len,
    r"std|sd|st\.? ?dev|std\.? ?dev|standard deviation": lambda values: np.std(values, ddof=1),
}
_FOOTNOTE = re.compile(
    r"(?i)[*#©†]|```|\(?\d+ (?:rows?|records?)\b|(?:sources?|notes?|quelle)\b.*[: ]"
    r"|(?:generated|printed|exported|created|confidential|copyright|end of|page \d)"
)


class Footer(NamedTuple):
    data_rows: int  # how many rows of the tail are data
    notes: list[str]


def find_footer(tail: Batch, sample: Batch, rows_before: int, keep_totals: bool) -> Footer:
    """Judge the last rows against a `sample` of the `rows_before` them."""
    rows = list(text_rows(tail).items())
    if not rows_before and len(rows) < 3:
        return Footer(len(rows), [])
    judge = _Judge(tail, sample, rows_before)
    # A footer starts at the earliest row from which nothing is data.
    for start in range(0 if rows_before else 2, len(rows)):
        if notes := judge.footer_from(start, rows, keep_totals):
            return Footer(start, notes)
    return Footer(len(rows), [])


class _Judge:
    def __init__(self, tail: Batch, sample: Batch, rows_before: int) -> None:
        self._columns = pa.concat_tables([sample, tail]).columns[:-1]
        self._sampled, self._rows_before = len(sample), rows_before
        self._parsed: dict[int, Floats] = {}

    def footer_from(self, start: int, rows: list[tuple[int, Row]], keep_totals: bool) -> list[str]:
        """A note for each row from `start` on, or none if any of them is data."""
        notes: list[str] = []
        set_apart = start > 0 and rows[start][0] > rows[start - 1][0] + 1
        for index, (number, row) in enumerate(rows[start:], start):
            if not keep_totals and self._is_summary(row, index, start):
                notes.append(
                    f"Left out row {number}, which holds totals or another summary. "
                    "If it is data, choose to keep totals."
                )
            elif self._is_footnote(row, set_apart or bool(notes), start):
                text = next(cell for cell in row if cell)
                notes.append(f"Skipped row {number} below the table: {quoted(text)}.")
            else:
                return []
        return notes

    def _numbers(self, position: int) -> Floats:
        if position not in self._parsed:
            self._parsed[position] = _read_numbers(self._columns[position])
        return self._parsed[position]

    def _above(self, position: int, start: int) -> Floats:
        values = self._numbers(position)[: self._sampled + start]
        return values[~np.isnan(values)]

    def _holds_numbers(self, position: int, start: int) -> bool:
        return 2 * len(self._above(position, start)) > self._sampled + start

    @cached_property
    def _filled_columns(self) -> int:
        return sum(2 * cells.null_count < len(cells) for cells in self._columns)

    def _is_footnote(self, row: Row, set_apart: bool, start: int) -> bool:
        filled = [(position, cell) for position, cell in enumerate(row) if cell]
        position, text = filled[0]
        if text.startswith("```"):
            return True
        if 2 * len(filled) > self._filled_columns or sort_of(text) != "word":
            return False
        if len(filled) > 1:
            return text.endswith(":") or (set_apart and bool(_FOOTNOTE.match(text)))
        is_sentence = " " in text and self._holds_numbers(position, start)
        return is_sentence or bool(_FOOTNOTE.match(text)) or (set_apart and " " in text)

    def _is_summary(self, row: Row, index: int, start: int) -> bool:
        sorts = [sort_of(cell) for cell in row[:60]]
        words = {i: row[i] or "" for i, sort in enumerate(sorts) if sort == "word"}
        numbers = [i for i, sort in enumerate(sorts) if sort == "number"]
        for pattern, statistic in _STATISTICS.items():
            if numbers and any(re.fullmatch(f"(?i)(?:{pattern}):?", w) for w in words.values()):
                # A person called Max can hold the maximum, but is not alone in the row.
                is_bare = len(words) == 1 and statistic not in (np.min, np.max) or index > start
                agree = sum(self._equals(statistic, i, index, start) for i in numbers)
                return is_bare and 2 * agree > len(numbers)
        labels = [i for i, word in words.items() if _TOTAL.search(word)]
        if labels:
            return self._is_labelled_total(labels[0], words, numbers, index, start)
        # Without a label it takes exact sums, in two columns or in a row with nothing else.
        needed = max(2, len(numbers) / 2) if words or len(numbers) > 1 else 1
        if self._rows_before + start < 5 or not self._is_sum_in_any(numbers[:3], index, start):
            return False
        return sum(self._is_sum(i, index, start) for i in numbers) >= needed

    def _is_labelled_total(
        self, label: int, words: dict[int, str], numbers: list[int], index: int, start: int
    ) -> bool:
        """The label is not enough, as a company may be called Total."""
        text = words[label]
        is_only_label = re.fullmatch(f"(?i)(?:{TOTAL_WORDS}):?", text) is not None
        if _SURELY_TOTAL.fullmatch(text) or self._is_sum_in_any(numbers, index, start):
            return True
        if is_only_label and (self._holds_numbers(label, start) and self._filled_columns > 1):
            return True
        if is_only_label and not numbers:  # formulas that were saved without their results
            return len(words) == 1 and self._filled_columns > 1
        # Totals that are rounded, out of date, or that sit under subtotals.
        near = [self._share_of_sum(i, index, start) for i in numbers]
        is_long = self._rows_before + start >= 8
        agree = sum(0.9 < share < 1.1 or abs(share - 0.5) < 0.001 for share in near)
        return is_long and 2 * agree >= len(near) > 0

    def _is_sum_in_any(self, positions: list[int], index: int, start: int) -> bool:
        return any(self._is_sum(position, index, start) for position in positions)

    def _share_of_sum(self, position: int, index: int, start: int) -> float:
        values = self._numbers(position)
        sampled, recent = values[: self._sampled], values[self._sampled : self._sampled + start]
        total = np.nansum(sampled) * self._rows_before / max(self._sampled, 1) + np.nansum(recent)
        # A total adds up several rows.
        if not total or np.count_nonzero(self._above(position, start)) < 2:
            return np.nan
        return float(values[self._sampled + index] / total)

    def _is_sum(self, position: int, index: int, start: int) -> bool:
        # A sample gives the sum only roughly, but then a total also dwarfs every value.
        slack = 1e-4 if self._sampled == self._rows_before else 0.3
        if not abs(self._share_of_sum(position, index, start) - 1) <= slack:
            return False
        value = abs(self._numbers(position)[self._sampled + index])
        return slack < 0.1 or value > 3 * np.abs(self._above(position, start)).max()

    def _equals(self, statistic: object, position: int, index: int, start: int) -> bool:
        above = self._above(position, start)
        if len(above) < 3 or not callable(statistic):
            return False
        slack = 0.005 if self._sampled == self._rows_before else 0.1
        value = self._numbers(position)[self._sampled + index]
        return bool(np.isclose(value, statistic(above), rtol=slack))


def _read_numbers(cells: Cells) -> Floats:
    if is_numeric(cells):
        return as_floats(cells)
    text = as_text(cells)
    return parse_numbers(text, count_votes(text.drop_null()).mark or ".")
