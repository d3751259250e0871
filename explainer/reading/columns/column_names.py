"""What a column's name says about its part in the table."""

import re
from collections.abc import Iterable, Sequence

from explainer.reading.columns.identifiers import name_words
from explainer.reading.columns.vocabulary import (
    any_of,
    entries,
    folded,
    terms,
    unaccented,
    wildcards,
)

_SHORT_NAME = 3  # words; in a longer name, such as a question, only the last is the subject
_OF = ("of", "de", "d", "del")


def names_codes(name: str) -> bool:
    """ "Region", "Sales channel" and "Type of client" do; "Visits per channel" does not."""
    words = _words(name)
    if len(words) > 2 and words[1] in _OF:
        words = [*words[2:], words[0]]
    if not 0 < len(words) <= _SHORT_NAME or terms("names.amounts") & set(words):
        return False
    return bool(wildcards("names.codes").fullmatch(words[-1]))


def names_background(name: str) -> bool:
    words = _words(name)
    subjects = words if len(words) <= _SHORT_NAME else words[-1:]
    return bool(terms("names.background") & {*subjects, " ".join(words)})


def names_weight(name: str) -> bool:
    return any(map(wildcards("names.weights").fullmatch, _words(name)))


def names_outcome(name: str, values: int) -> bool:
    """`values` is the number of different values in the column."""
    words = _words(name)
    if len(words) > 1 and words[0] in terms("names.outcome_prefixes"):
        words = words[1:]
    lists = ["names.outcomes", *["names.two_valued_outcomes"] * (values == 2)]
    is_short = len(words) <= _SHORT_NAME + 1 and "?" not in name[:-1]
    return is_short and any(wildcards(key).fullmatch(" ".join(words)) for key in lists)


def survey_tool_columns(names: Sequence[str]) -> dict[str, str]:
    """The columns that a survey tool added, each with the name of the tool."""
    found: dict[str, str] = {}
    for tool in entries("survey_tools"):
        own = _among(names, tool["signs"] + tool["columns"])
        if len(own) >= tool["least"] and _among(own, tool["signs"]):
            found = dict.fromkeys(own, tool["name"]) | found
    return found


def _among(names: Iterable[str], listed: list[str]) -> list[str]:
    pattern = any_of(_compact(name) for entry in listed for name in entry.split("|"))
    return [name for name in names if pattern.fullmatch(_compact(name))]


def _compact(name: str) -> str:
    """ "Start Date", "StartDate" and R's "Start.Date" are one name."""
    return re.sub(r"[\s.()]", "", unaccented(name))


def _words(name: str) -> list[str]:
    return folded(" ".join(name_words(name))).split()
