"""SQL that recognises a column's labels, however the database spells them."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from explainer.export.sql_dialects import SqlDialect
from explainer.model.record import Model
from explainer.model.spellings import raw_texts

_NUMBER = re.compile(r"[+-]?[0-9]{1,15}(\.[0-9]+)?")


class LabelReader:
    """`text` is the SQL for the cell as trimmed text, which is never NULL."""

    def __init__(self, model: Model, column: str, text: str, dialect: SqlDialect) -> None:
        self._text, self._dialect = text, dialect
        self._spellings = raw_texts(model.preparation, model.spellings, column)
        self._blanks = self._spellings.pop(None)
        self._decimals = _decimals(self._spellings)

    def is_blank(self) -> str:
        return among(self._text, self._blanks, self._dialect)

    def respelled(self, categories: Iterable[str]) -> str:
        """The text, with the other spellings of these categories replaced by their own."""
        branches = [
            f"WHEN {self._means(category)} THEN {self._dialect.string(category)}"
            for category in dict.fromkeys(categories)
            if self._spellings[category] != [category] or self._decimals
        ]
        return _case([*branches, f"ELSE {self._text}"]) if branches else self._text

    def _means(self, label: str) -> str:
        test = among(self._text, self._spellings[label], self._dialect)
        if not self._decimals:
            return test
        return f"{test} OR {self._dialect.unpadded.format(self._text)} = '{self._decimals[label]}'"


def among(value: str, texts: Sequence[str], dialect: SqlDialect, negated: bool = False) -> str:
    strings = ", ".join(map(dialect.string, texts))
    if len(texts) == 1:
        return f"{value} {'<>' if negated else '='} {strings}"
    return f"{value} {'NOT IN' if negated else 'IN'} ({strings})"


def _case(branches: Sequence[str]) -> str:
    return "\n  ".join(["CASE", *branches]) + "\nEND"


def _decimals(spellings: dict[str | None, list[str]]) -> dict[str | None, str]:
    """Each label as a decimal type spells it, less the final zeros: "7." for 7.00.

    Empty unless the labels stand for different numbers, so that such a type could hold them.
    """
    found = {}
    for label, texts in spellings.items():
        numbers = {Decimal(text) for text in texts if _NUMBER.fullmatch(text)}
        if len(numbers) != 1:
            return {}
        whole, _, fraction = f"{numbers.pop():f}".partition(".")
        found[label] = f"{whole}.{fraction.rstrip('0')}"
    return found if len(set(found.values())) == len(found) else {}
