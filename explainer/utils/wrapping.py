"""Wrap text to a width. Widths are estimated, since the font is not available to measure."""

import re
import unicodedata

# XML, and so SVG and Office files, cannot hold these.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")


def one_line(text: str) -> str:
    return " ".join(_UNPRINTABLE.sub(" ", text).split())


def width(text: str) -> float:
    """About how many ordinary Latin letters would take the same room."""
    return sum(map(_letter_width, text))


def wrap(text: str, room: float, most: int | None = None) -> list[str]:
    """Lines no wider than `room`. Text beyond `most` lines is replaced by an ellipsis."""
    rest = one_line(text)
    lines: list[str] = []
    while (end := _fitting(rest, room)) < len(rest):
        if len(lines) + 1 == most:
            return [*lines, rest[: _fitting(rest, room - 2)].rstrip() + "…"]
        space = rest.rfind(" ", 0, end + 1)
        end = space if space > end // 3 else end
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return [*lines, rest]


def clip(text: str, room: float) -> str:
    return wrap(text, room, most=1)[0]


def _fitting(text: str, room: float) -> int:
    """How many characters fit; at least one."""
    for index, letter in enumerate(text):
        room -= _letter_width(letter)
        if room < 0:
            return max(index, 1)
    return len(text)


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MW@%…":
        return 1.85
    if letter in " .,:;!'|()ijlft":
        return 0.6
    return 1.35 if letter.isupper() or letter in "mw" else 1.0
