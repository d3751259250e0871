"""Cells that list several options, such as "Post, Chat"."""

import re

SEPARATORS = (";", "|", ",")


def has_option(cell: str, option: str, separator: str) -> bool:
    """In any letter case. The option may itself contain the separator."""
    return _enclosed(option.casefold(), separator) in _enclosed(cell.casefold(), separator)


def with_option(cell: str, option: str, separator: str, ticked: bool) -> str:
    """The cell with the option added or removed."""
    pattern = re.escape(_enclosed(option, separator))
    others = re.sub(pattern, separator, _enclosed(cell, separator), flags=re.IGNORECASE)
    return (others + option * ticked).strip(separator)


def _enclosed(text: str, separator: str) -> str:
    return separator.join(["", *map(str.strip, text.split(separator)), ""])
