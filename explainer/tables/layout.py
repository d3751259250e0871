"""Find the header among the first rows of a sheet or text file."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from explainer.errors import InputError
from explainer.tables.cells import NO_NUMBER, tidy
from explainer.tables.dates import looks_like_date
from explainer.tables.numerals import looks_like_number
from explainer.tables.phrases import quoted, rows_listed

Row = Sequence[str | None]

HEAD_ROWS = 120  # filled rows that are looked at
_UNIT = re.compile(
    r"[\[(].*[\])]|[-:=+]+|[%$€£¥#]|°.?|(?i:[kmcµ]?[gmls]|kwh?|m[²³23]|km/h|m/s|h|min|lbs?|usd|eur"
    r"|gbp|chf|years?|yrs?|days?|hours?|months?|pcs|units?|count|points?)"
)


@dataclass(frozen=True)
class Layout:
    header: list[str | None]
    header_row: int  # counted from 1; 0 if there is none
    first_data_row: int
    furniture: list[Row] = field(default_factory=list)  # rows above the data, header first
    notes: list[str] = field(default_factory=list)


def sort_of(cell: str | None) -> str:
    """One of blank, marker (of a missing value), number, date and word."""
    if not cell:
        return "blank"
    if cell.lower() in NO_NUMBER:
        return "marker"
    if looks_like_number(cell):
        return "number"
    return "date" if looks_like_date(cell) else "word"


def find_layout(rows: dict[int, Row], header_row: int | None) -> Layout:
    """`rows` are the first filled rows by their number, trimmed and all of one length."""
    if not rows:
        raise InputError("The file is empty. Choose one that holds a table.")
    head = _Head(rows)
    notes = []
    if header_row is None:
        header_row, start = head.find_header()
        if not header_row:
            notes.append(
                f"Row {start} looks like data, so the columns were numbered. "
                "If it holds their names, set the header row."
            )
    elif header_row == 0:
        start = head.first_wide_row()
    elif header_row not in rows:
        raise InputError(f"Row {header_row} is empty or past the end. Choose another header row.")
    above = [number for number in rows if number < (header_row or start)]
    if titles := [number for number in above if not _is_hint(rows[number])]:
        notes.append(
            f"Skipped {rows_listed(titles)} above the table, starting "
            f"{quoted(_filled(rows[titles[0]])[0])}. If that is wrong, set the header row."
        )
    if not header_row:
        return Layout([None] * head.width, 0, start, [], notes)
    units = head.rows_of_units(header_row)
    if units:
        notes.append(f"Skipped {rows_listed(units)} below the header: units or descriptions.")
    header = _with_groups(rows[header_row], rows.get(header_row - 1))
    furniture = [rows[number] for number in (header_row, *units, *above[-5:])]
    return Layout(header, header_row, max([header_row, *units]) + 1, furniture, notes)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def _is_hint(row: Row) -> bool:
    return _filled(row)[0].lower().startswith(("sep=", "```"))


def _with_groups(header: Row, above: Row | None) -> list[str | None]:
    """Complete blank and repeated names from a row of merged group names just above."""
    if above is None or len(_filled(above)) < 2:
        return list(header)
    counts, group, names = Counter(header), "", []
    for name, over in zip(header, above, strict=True):
        group = over or group
        names.append(tidy(f"{group} {name}") if name and counts[name] > 1 else name or over)
    return names


class _Head:
    """The first rows, each judged against the ones further down, which are surely data."""

    def __init__(self, rows: dict[int, Row]) -> None:
        self.rows = rows
        self.numbers = list(rows)
        self.width = len(rows[self.numbers[0]])
        self.sorts = {number: [sort_of(cell) for cell in row] for number, row in rows.items()}
        fullest = max(len(_filled(row)) for row in rows.values())
        lower = self.numbers[len(self.numbers) // 2 :]
        # Footnotes under a short table are not typical of it.
        self.body = [n for n in lower if len(_filled(rows[n])) > 1 or fullest < 3] or lower
        self.usual_fill = median(len(_filled(rows[number])) for number in self.body)
        self.valued = self._columns_of_values()

    def _columns_of_values(self) -> dict[int, str]:
        """The columns that hold numbers or dates, where a word stands out."""
        valued = {}
        for position, sorts in enumerate(zip(*(self.sorts[n] for n in self.body), strict=True)):
            for sort in ("number", "date"):
                if sorts.count(sort) > sorts.count("word"):
                    valued[position] = max("number", "date", key=sorts.count)
        return valued

    def _fits_and_misfits(self, number: int) -> tuple[int, int]:
        pairs = [(self.sorts[number][position], sort) for position, sort in self.valued.items()]
        # The odd number among dates is data; a date above numbers is a name.
        misfits = sum(own == "word" or (own, sort) == ("date", "number") for own, sort in pairs)
        return sum(own == sort for own, sort in pairs), misfits

    def _is_wide(self, number: int) -> bool:
        row = self.rows[number]
        cells = _filled(row)
        if _is_hint(row) or (cells[0].endswith(":") and not cells[-1].endswith(":")):
            return False
        if cells[0].startswith("#") and len(cells) < self.usual_fill:
            return False
        after_blank_corner = not row[0] and len(cells) == self.usual_fill - 1
        return 2 * len(cells) > self.usual_fill or after_blank_corner

    def _is_names(self, number: int) -> bool:
        fits, misfits = self._fits_and_misfits(number)
        if misfits > fits or (misfits and self._is_series(number, shortest=2)):
            return True
        alike = sum(self._is_series(other) for other in self.body if other != number)
        return self._is_series(number) and 4 * alike < len(self.body)

    def _is_series(self, number: int, shortest: int = 3) -> bool:
        """Whether a row's numbers run like column names: years, 0 1 2, or wavelengths."""
        cells = zip(self.rows[number], self.sorts[number], strict=True)
        texts = [cell or "" for cell, sort in cells if sort == "number"]
        if not texts or not all(re.fullmatch(r"\d+(?:\.\d+)?", text) for text in texts):
            return False
        steps = {round(float(b) - float(a), 6) for a, b in pairwise(texts)}
        if all(re.fullmatch(r"(?:19|20)\d\d", text) for text in texts):
            return True
        if texts == ["0", "1"] and self.width == 2:  # how pandas names two unnamed columns
            return not any(self.rows[other][0] in ("0", "1") for other in self.body)
        is_even = len(steps) == 1 and len(texts) >= shortest
        return (is_even or len(texts) >= 8) and min(steps) > 0

    def first_wide_row(self) -> int:
        """The first row of a table without a header. A sparse row of values is data too."""
        for number in self.numbers:
            fits, misfits = self._fits_and_misfits(number)
            is_labelled = _filled(self.rows[number])[0].endswith(":")
            if self._is_wide(number) or (fits and not misfits and not is_labelled):
                return number
        return self.numbers[0]

    def find_header(self) -> tuple[int, int]:
        """The header's row or 0, and the row at which the table starts."""
        wide = [number for number in self.numbers if self._is_wide(number)] or self.numbers
        if not self.valued:
            first = self._last_block_start(wide)
            return (0 if self._recurs(first) else first), first
        header = next((number for number in wide if self._starts_table(number, wide)), None)
        if header is not None:
            return self._lowest_names(header), header
        start = self.first_wide_row()
        above = self.rows.get(start - 1)
        if above and len(_filled(above)) > 1 and self._is_names(start - 1):
            return start - 1, start - 1  # a header with many blank names
        return 0, start

    def _last_block_start(self, wide: list[int]) -> int:
        """In a table of words alone: the first wide row, unless a fuller one follows a gap."""
        fill = len(_filled(self.rows[wide[0]]))
        for number in wide[1:6]:
            if number - 1 not in self.rows and len(_filled(self.rows[number])) > fill:
                return number
        return wide[0]

    def _starts_table(self, number: int, wide: list[int]) -> bool:
        """Names that come first, or after details such as "Rows, 40" but not after data."""
        if not self._is_names(number):
            return False
        earlier = [other for other in wide if other < number]
        if not earlier:
            return True
        fits, _ = self._fits_and_misfits(number)
        fill = len(_filled(self.rows[number]))
        is_fuller = all(len(_filled(self.rows[other])) < fill for other in earlier)
        after_gap = number - 1 not in self.rows and len(earlier) < len(self.numbers) / 3
        return not fits and len(earlier) <= 20 and (is_fuller or after_gap)

    def _lowest_names(self, header: int) -> int:
        """Group names and export details can look like a header; the real one is below them."""
        for lower in [number for number in self.numbers if number > header][:10]:
            upper_names, names = _filled(self.rows[header]), _filled(self.rows[lower])
            fits, _ = self._fits_and_misfits(lower)
            if not self._is_names(lower) or self._is_units(lower) or names == upper_names:
                if len(names) > 2 or self.width <= 2 and fits and lower - 1 == header:
                    break
                continue
            upper_is_weak = len(set(upper_names)) < len(names) and not (fits and lower > header + 1)
            after_gap = lower - 1 not in self.rows and len(set(names)) >= len(upper_names)
            if (upper_is_weak and self._is_clear_names(lower)) or (after_gap and not fits):
                header = lower
        return header

    def _is_clear_names(self, number: int) -> bool:
        """Unlike a first row of data with a stray word in it."""
        fits, misfits = self._fits_and_misfits(number)
        if fits:
            return self._is_series(number)
        return misfits > 1 or not self._recurs(number)

    def _is_units(self, number: int) -> bool:
        cells = _filled(self.rows[number])
        units = sum(bool(_UNIT.fullmatch(cell)) for cell in cells)
        fits, misfits = self._fits_and_misfits(number)
        # A row of dashes that has a name or key in it is a record with missing values.
        return not fits and (units == len(cells) or (misfits > 0 and 2 * units > len(cells)))

    def rows_of_units(self, header: int) -> list[int]:
        units = []
        for number in range(header + 1, header + 3):
            if number not in self.rows or number == self.numbers[-1] or not self.valued:
                break
            fits, misfits = self._fits_and_misfits(number)
            words = {self.rows[number][position] for position in self.valued} - {None}
            describes = not fits and misfits == len(words) > 1 and not self._recurs(number)
            if not (describes or self._is_units(number)):
                break
            units.append(number)
        return units

    def _recurs(self, number: int) -> bool:
        """Whether a row's words turn up again in their columns, as values do and names do not."""
        row = self.rows[number]
        others = [other for n, other in self.rows.items() if n > number and other != row]
        copies = len(self.rows) - self.numbers.index(number) - 1 - len(others)
        if self.width == 1:
            return copies > max(1, len(self.rows) / 10)
        words = [i for i, cell in enumerate(row) if cell and i not in self.valued]
        recurring = sum(any(other[i] == row[i] for other in others) for i in words)
        return 2 * recurring > len(words)
