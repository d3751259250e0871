"""Read a block's plain numbers straight from its bytes, several times faster than Arrow does.

The scan knows only the commonest spellings. At anything else it declines the whole block, which
is then parsed as text, so that it never has to decide what a cell means.
"""

from collections.abc import Collection
from fractions import Fraction

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from explainer.reading.cells import EXACT_WHOLE
from explainer.reading.formats.records import Records, parse_records
from explainer.utils.arrays import Floats
from explainer.utils.jit import lean_helper, lean_kernel

Bytes = NDArray[np.uint8]

_NEWLINE, _RETURN, _QUOTE, _PLUS, _MINUS, _POINT, _ZERO, _E = b'\n\r"+-.0e'
_LOWER_CASE = 0x20
_MOST_DIGITS = 19  # that fit 64 bits
_EXACT_DIGITS, _EXACT_POWER = 15, 22  # up to these, digits and powers of ten are exact floats
_MOST_POWER = 60
_POWERS = [Fraction(10) ** power for power in range(-_MOST_POWER, _MOST_POWER + 1)]
_TENS = np.array([float(power) for power in _POWERS])
_TENS_LOST = np.array([float(power - Fraction(float(power))) for power in _POWERS])
# numba checks every signed index for being negative, and adds signed to unsigned as floats.
_u = np.uint64


def scan_records(
    block: bytes, separator: str, width: int, plain: Collection[int]
) -> Records | None:
    """The block with floats at the positions `plain`, or None if it is not regular enough.

    Every row must have `width` cells, a number or nothing in each plain one, and at least one
    number. A number has no plus sign, padding, quotes or leading zero.
    """
    if separator not in ",;\t|" or not block.endswith(b"\n"):
        return None
    text, is_plain = np.frombuffer(block, np.uint8), np.isin(np.arange(width), list(plain))
    most_rows, n_plain = _count_lines(text), int(is_plain.sum())
    if most_rows * width > len(block):  # too few separators
        return None
    numbers, has_blanks = (
        _pooled(n_plain * most_rows, np.float64).reshape(n_plain, -1),
        np.zeros(n_plain, bool),
    )
    others, starts = (
        _pooled(len(block) * (n_plain < width), np.uint8),
        np.zeros(most_rows + 1, np.int32),
    )
    rows, size = _scan(text, ord(separator), is_plain, numbers, has_blanks, others, starts)
    if not rows:
        return None
    floats = (
        pa.array(column[:rows], from_pandas=blanks)
        for column, blanks in zip(numbers, has_blanks.tolist(), strict=True)
    )
    texts = iter(_text_columns(others[:size].tobytes(), separator, width - n_plain))
    columns = [next(floats if number else texts) for number in is_plain]
    lines = pa.Array.from_buffers(pa.binary(), rows, [None, *map(pa.py_buffer, (starts, block))])
    return Records(pa.table(columns, [*map(str, range(width))]), np.full(rows, width), lines)


def _pooled(size: int, kind: type) -> np.ndarray:
    """Arrow keeps freed memory for the next block, where numpy has the system clear it anew."""
    return np.ndarray(size, kind, pa.allocate_buffer(size * np.dtype(kind).itemsize))


def _text_columns(block: bytes, separator: str, width: int) -> list[pa.ChunkedArray]:
    return parse_records(block, separator, width).cells.columns if width else []


@lean_kernel
def _count_lines(text: Bytes) -> int:
    lines = np.uint32(0)  # narrow, so that many bytes are compared at once
    for at in range(len(text)):
        lines = np.uint32(lines + np.uint32(text[at] == _NEWLINE))
    return int(lines)


@lean_kernel
def _scan(
    text: Bytes,
    separator: int,
    is_plain: NDArray[np.bool_],
    numbers: Floats,
    has_blanks: NDArray[np.bool_],
    others: Bytes,
    starts: NDArray[np.int32],
) -> tuple[int, int]:
    """Fill `numbers`, and copy the other cells to `others` as rows of their own.

    Returns the rows read, or 0 to decline, and the bytes copied. `text` ends in a newline, which
    is what stops every inner loop.
    """
    at, row, size, last = _u(0), _u(0), _u(0), len(is_plain) - 1
    while at < len(text):
        slot, has_number = _u(0), False
        for column in range(last + 1):
            start = at
            if is_plain[column]:
                value, at = _number(text, at)
                if not np.isnan(value):
                    has_number = True
                elif at == start:
                    has_blanks[slot] = True
                else:
                    return 0, 0
                numbers[slot, row] = value
                slot += _u(1)
            else:
                at = _end_of_text(text, at, separator)
                for index in range(start, at):
                    others[size] = text[index]
                    size += _u(1)
                others[size] = separator
                size += _u(1)
            if column == last and text[at] == _RETURN:
                at += _u(1)
            if text[at] != (_NEWLINE if column == last else separator):
                return 0, 0
            at += _u(1)
        if not has_number:
            return 0, 0
        if size:
            others[size - _u(1)] = _NEWLINE
        row += _u(1)
        starts[row] = at
    return int(np.int64(row)), int(np.int64(size))


@lean_helper
def _end_of_text(text: Bytes, at: np.uint64, separator: int) -> np.uint64:
    """Where a cell ends. For a quote that is never closed, at that quote."""
    start = at
    while text[at] == _QUOTE:  # a doubled quote closes the cell and opens it again
        at += _u(1)
        while text[at] != _QUOTE:
            at += _u(1)
            if at == len(text):
                return start
        at += _u(1)
    while text[at] != separator and text[at] != _NEWLINE and text[at] != _RETURN:
        at += _u(1)
    return at


@lean_helper
def _number(text: Bytes, at: np.uint64) -> tuple[float, np.uint64]:
    """The number that starts here, or NaN, and where it ends."""
    negative = text[at] == _MINUS
    first = at + _u(negative)
    digits, at = _digits(text, first, _u(0))
    count, power = np.int64(at - first), 0
    if count > 1 and text[first] == _ZERO:
        return np.nan, at
    if text[at] == _POINT:
        point = at + _u(1)
        digits, at = _digits(text, point, digits)
        power = -int(np.int64(at - point))
        count -= power
    if not count:
        return np.nan, at
    if text[at] | _LOWER_CASE == _E:
        sign = text[at + _u(1)]
        start = at + _u(2 if sign in (_PLUS, _MINUS) else 1)
        exponent, at = _digits(text, start, _u(0))
        if not 0 < at - start < 4:
            return np.nan, at
        power += int(np.int64(exponent)) * (-1 if sign == _MINUS else 1)
    if count <= _EXACT_DIGITS and -_EXACT_POWER <= power <= 0:
        value = float(np.int64(digits)) / _TENS[_u(_MOST_POWER - power)]  # rounds only once
    else:
        while count > _MOST_DIGITS and text[first] in (_ZERO, _POINT):
            count -= text[first] == _ZERO
            first += _u(1)
        fits = count <= _MOST_DIGITS and abs(power) <= _MOST_POWER
        value = _nearest_float(digits, power) if fits else np.nan
    return (-value if negative else value), at


@lean_helper
def _digits(text: Bytes, at: np.uint64, value: np.uint64) -> tuple[np.uint64, np.uint64]:
    while True:
        digit = _u(text[at]) - _u(_ZERO)  # a smaller byte wraps around, so one test is enough
        if digit > _u(9):
            return value, at
        value, at = value * _u(10) + digit, at + _u(1)


@lean_helper
def _nearest_float(digits: np.uint64, power: int) -> float:
    """digits × 10^power. NaN if it is too large, or so near a tie that the rounding is in doubt.

    Each factor is a float and what that float lost, which makes the product good to 100 bits.
    """
    half = float(np.int64(digits >> _u(1)))  # signed, as only that converts in one instruction
    whole, whole_lost = 2 * half, float(np.int64(digits - _u(2) * _u(np.int64(half))))
    ten, ten_lost = _TENS[_u(_MOST_POWER + power)], _TENS_LOST[_u(_MOST_POWER + power)]
    product = whole * ten
    (a, b), (c, d) = _halves(whole), _halves(ten)
    product_lost = a * c - product + a * d + b * c + b * d  # Dekker's exact product
    rest, doubt = product_lost + whole * ten_lost + whole_lost * ten, product * 2.0**-98
    value = product + (rest + doubt)
    return value if value == product + (rest - doubt) and value < EXACT_WHOLE else np.nan


@lean_helper
def _halves(value: float) -> tuple[float, float]:
    """Two floats of 26 bits that add up to `value`, so that their products are exact."""
    spread = value * (2.0**27 + 1)
    high = spread - (spread - value)
    return high, value - high
