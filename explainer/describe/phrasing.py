"""Say "high" or "low" of a column as a person would: "older", "many orders", "short delay"."""

import re

from explainer.features.wording import subject
from explainer.utils.text import shorten

_LENGTH = 26
_UNITS = "mm|cm|km|kg|usd|eur|gbp"
_UNIT = re.compile(
    rf"(?<=\S)( ?\(({_UNITS}|g|m|years|k?[$€£])\)| (in )?({_UNITS})| in years|(?<=mass) g)$",
    re.IGNORECASE,
)
_WORD_BREAK = re.compile(
    r"_|(?<=[a-z]{2})\.?(?=[A-Z][a-z])|(?<=Of)(?=[A-Z])|(?<=[a-z]{2})\.(?=[a-z])"
)
_QUALIFIER = re.compile(r" (a|an|as|at|in|last|of|on|per|since|this|to|with) .*")
_NUMBER_OF = re.compile(r"(number of|no\.? of|num(?: of)?) (?=\S)")
# Listed, since an ending cannot tell "orders" from "status", "sales" or "expenses".
_COUNTED = re.compile(
    r"(?!average|avg|mean|median|log|share|percent|pct)(\w+ )?(children|people|("
    r"account|bedroom|call|claim|click|complaint|customer|dependent|employee|error|item|login|"
    r"message|order|product|purchase|review|room|session|ticket|transaction|trip|unit|user|view|"
    r"visit)s)|(year|month|week|day|night|hour|minute|second)s"
)
_LASTING = re.compile(r"time|(\w+ )*(delay|distance|duration|tenure)")


def spoken(column: str) -> str:
    """Turn "Annual_Income (EUR)" into "annual income". An acronym keeps its capitals."""
    words = _WORD_BREAK.sub(" ", subject(column)).split() or [column]
    line = " ".join(word.lower() if word[1:].islower() else word for word in words)
    return _UNIT.sub("", line)


def of_number(column: str, above: bool, degree: str = "") -> str:
    """`degree` is "very", "fairly" or nothing."""
    name = spoken(column)
    head = _QUALIFIER.sub("", name).lower()
    if name.lower() == "age":
        degree = {"very": "much", "fairly": "a little", "": ""}[degree]
        return f"{degree} {'older' if above else 'younger'}".strip()
    if counted := _NUMBER_OF.match(name):
        name = name[counted.end() :]
    if counted or _COUNTED.fullmatch(head):
        word = "many" if above else "few"
    elif _LASTING.fullmatch(name.lower()):
        word = "long" if above else "short"
    else:
        word = "high" if above else "low"
    return f"{degree} {word} {shorten(name, _LENGTH)}".strip()


def of_category(column: str, category: str, above: bool) -> str:
    value = shorten(" ".join(category.split()), _LENGTH)
    return f"{shorten(spoken(column), _LENGTH)}: {'' if above else 'not '}{value}"
