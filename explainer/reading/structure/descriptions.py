"""The rows between the header and the data: descriptions, units and a program's metadata."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import takewhile

from explainer.reading.structure.first_rows import FirstRows, filled, is_sentence

_MAX_ROWS = 3
_CODE = re.compile(r"[^\W\d]{1,6}\d[\w.#]*|\w+_\w+")  # Q7_1, V12, age_group
# Qualtrics writes {"ImportId":"QID1"}, and some databases each column's type.
_METADATA = re.compile(
    r"""\{\s*["'].*\}|(?i:u?int(?:eger|\d+)?|float\d*|double|numeric|number|decimal|str(?:ing)?"""
    r"|text|(?:var)?char(?:\(\d+\))?|bool(?:ean)?|date(?:time)?|timestamp|object|category)"
)
_ENOUGH_CELLS = 10  # to tell which values a column usually has


def rows_below_header(head: FirstRows, header: int) -> list[int]:
    """The rows right below the header that are not data."""
    near = range(header + 1, min(header + 1 + _MAX_ROWS, max(head.rows)))
    rows = list(takewhile(head.rows.__contains__, near))
    last_metadata = max((number for number in rows if is_metadata(head, number)), default=0)

    def is_not_data(number: int) -> bool:
        is_units = bool(head.value_columns) and head.is_units(number)
        return number <= last_metadata or is_units or _is_descriptions(head, number)

    return list(takewhile(is_not_data, rows))


def description_row(head: FirstRows, below_header: list[int]) -> int | None:
    return next(
        (n for n in below_header if not head.is_units(n) and not is_metadata(head, n)), None
    )


def is_metadata(head: FirstRows, number: int) -> bool:
    cells = filled(head.rows[number])
    if len(cells) < 2 or not all(map(_METADATA.fullmatch, cells)):
        return False
    if cells[0].startswith("{"):
        return not any(cell.startswith("{") for cell in filled(head.rows[max(head.rows)]))
    # Columns may be called Date and Number, but no two of them Number.
    return len(set(cells)) < len(cells) and head.fits_and_misfits(number)[1] > 0


def describes(head: FirstRows, lower: int, upper: int) -> bool:
    """Whether the lower row explains the names above it, which then are not names of groups."""
    names = filled(head.rows[upper])
    if lower != upper + 1 or len(names) < 0.8 * head.filled_count(lower):
        return False
    both = zip(head.rows[upper], head.rows[lower], strict=True)
    pairs = [(name, text) for name, text in both if name and text]
    if len(set(names)) > 1 and len(set(pairs)) < len(pairs):
        return True  # the members of a group would differ
    if _most(bool(_CODE.fullmatch(name)) for name in names):
        return _most(len(text) > len(name) for name, text in pairs)
    are_longer = _most(" " in text and len(text) > len(name) for name, text in pairs)
    if len(set(names)) > 2 / 3 * len(names):
        return are_longer
    return len(set(names)) > 1 and are_longer and _most(is_sentence(text) for _, text in pairs)


def _is_descriptions(head: FirstRows, number: int) -> bool:
    """Words above every column of values, or sentences that no column has further down."""
    row = head.rows[number]
    fits, misfits = head.fits_and_misfits(number)
    if fits or head.recurs(number):
        return False
    if misfits == len({row[position] for position in head.value_columns} - {None}) > 1:
        return True
    # A record can have "Not asked" in every number column, but is ordinary in the others.
    odd = [cell for i, cell in enumerate(row) if cell and _stands_out(head, number, i)]
    if 2 * len(odd) <= head.filled_count(number):
        return False
    if len(set(odd)) == 1:
        return misfits == head.filled_count(number) > 1 and is_sentence(odd[0])
    return misfits > 1 or 2 * sum(map(is_sentence, odd)) >= len(odd)


def _stands_out(head: FirstRows, number: int, position: int) -> bool:
    """Whether a cell is unlike those below it."""
    cell = head.rows[number][position] or ""
    below = Counter(filled(head.cells_below(number, position)))
    if cell in below:
        return False
    if position in head.value_columns:
        return head.is_word(number, position)
    if below.total() < _ENOUGH_CELLS:
        return is_sentence(cell) and not any(map(is_sentence, below))
    new_values_are_rare = 10 * list(below.values()).count(1) <= below.total()
    return new_values_are_rare or cell.count(" ") > max(other.count(" ") for other in below)


def _most(flags: Iterable[bool]) -> bool:
    counts = Counter(flags)
    return counts[True] > counts[False]
