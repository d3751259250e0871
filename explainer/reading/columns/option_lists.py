"""Cells that list several options, such as "Post, Chat"."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from explainer.reading.columns.orders import merged_cases

SEPARATORS = (";", "|", ",")
_MAX_OPTIONS = 40
_RARE = 0.01  # an option in a smaller share of the cells is taken for a write-in
_MAX_ALONE = 0.5  # the share of the cells that may hold an option that never has company
_COVERED = 0.8  # the share of all mentions that the options must make up


def find_options(counts: Mapping[str, int]) -> tuple[tuple[str, ...], str | None]:
    """The options and their separator, if the cells are lists. `counts` has each cell's rows."""
    for separator in SEPARATORS:
        if sum(separator in cell for cell in counts) > 1 and (
            options := _options(counts, separator)
        ):
            return options, separator
    return (), None


def _options(counts: Mapping[str, int], separator: str) -> tuple[str, ...]:
    """Options turn up in several combinations and places. The parts of "Lyon, France" do not."""
    between = re.compile(rf"{re.escape(separator)}(?![^(]{{0,80}}\))")  # not inside brackets
    mentions: Counter[str] = Counter()
    places: dict[str, list[int]] = defaultdict(list)
    lengths = set()
    for cell, rows in counts.items():
        parts = list(filter(None, map(str.strip, between.split(cell))))
        lengths.add(len(parts))
        for place, part in enumerate(parts):
            mentions[part] += rows
            places[part.casefold()].append(place)
    mentions, least = merged_cases(mentions), max(2, _RARE * sum(counts.values()))
    options = {part: places[part.casefold()] for part, rows in mentions.items() if rows >= least}
    combined = sum(mentions[option] for option, seen in options.items() if len(seen) > 1)
    # "None of these" is never combined.
    alone = sum(mentions[o] for o, seen in options.items() if len(seen) == 1 and o in counts)
    combined += alone if alone <= _MAX_ALONE * sum(counts.values()) else 0
    moving = sum(len(set(seen)) > 1 for seen in options.values())
    if not 2 <= len(options) <= _MAX_OPTIONS or combined < _COVERED * mentions.total():
        return ()
    if separator == "," and any(option[-1].isdigit() for option in options if len(option) < 5):
        return ()  # "1,2" may be a number
    return (
        tuple(sorted(options))
        if 3 * moving >= len(options) or (moving and len(lengths) > 1)
        else ()
    )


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
