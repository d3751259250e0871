"""SQL that recognises a column's labels, however the database spells them."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from explainer.export.letter_cases import letter_cases
from explainer.export.sql_dialects import SqlDialect
from explainer.features.wording import Tick
from explainer.model.record import Model
from explainer.model.spellings import raw_texts

_NUMBER = re.compile(r"[+-]?[0-9]{1,15}(\.[0-9]+)?")


class LabelReader:
    """`text` is the SQL for the cell as trimmed text, which is never NULL."""

    def __init__(self, model: Model, column: str, text: str, dialect: SqlDialect) -> None:
        self._text, self._dialect = text, dialect
        self._lowered = dialect.lowered.format(text)
        self._feature = model.preparation.by_column[column]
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

    def place(self) -> str:
        """An ordered answer's place, from 1. Any other text gives NULL."""
        answers = list(enumerate(self._feature.order, 1))
        if self._decimals:
            return _case([f"WHEN {self._means(answer)} THEN {n}" for n, answer in answers])
        places = {text: n for n, answer in answers for text in self._texts(answer)}
        branches = [f"WHEN {self._dialect.string(text)} THEN {n}" for text, n in places.items()]
        return _case(branches, self._lowered)

    def tick(self) -> str:
        """1 if the box is ticked, and 0 if not."""
        return f"CASE WHEN {self._means(str(self._feature.category))} THEN 1 ELSE 0 END"

    def options(self) -> str:
        """A cell such as "Post, Chat" as ",post,chat,", for `includes`."""
        separator = self._dialect.string(str(self._feature.separator))
        return self._dialect.joined(separator, f"REPLACE({self._lowered}, ' ', '')", separator)

    def _means(self, label: str) -> str:
        text = self._lowered if self._feature.ignores_case else self._text
        test = among(text, self._texts(label), self._dialect)
        if not self._decimals:
            return test
        return f"{test} OR {self._dialect.unpadded.format(self._text)} = '{self._decimals[label]}'"

    def _texts(self, label: str) -> list[str]:
        texts = self._spellings[label]
        return _lower_cases(texts, self._dialect) if self._feature.ignores_case else texts


def includes(options: str, wanted: Tick, dialect: SqlDialect) -> str:
    """The test of a tick, on what `LabelReader.options` gave."""
    option = f"{wanted.separator}{wanted.option.replace(' ', '')}{wanted.separator}"
    found = [dialect.position(dialect.string(t), options) for t in _lower_cases([option], dialect)]
    return " + ".join(found) + (" > 0" if wanted.ticked else " = 0")


def among(value: str, texts: Sequence[str], dialect: SqlDialect, negated: bool = False) -> str:
    strings = ", ".join(map(dialect.string, texts))
    if len(texts) == 1:
        return f"{value} {'<>' if negated else '='} {strings}"
    return f"{value} {'NOT IN' if negated else 'IN'} ({strings})"


def _case(branches: Sequence[str], subject: str = "") -> str:
    return "\n  ".join([f"CASE {subject}".rstrip(), *branches]) + "\nEND"


def _lower_cases(texts: Sequence[str], dialect: SqlDialect) -> list[str]:
    """What the database's LOWER makes of these texts in each usual letter case."""
    forms = letter_cases(texts)
    lowered = [form.lower() for form in forms]
    if dialect.lowers_only_ascii:
        lowered += [form.encode().lower().decode() for form in forms]
    return list(dict.fromkeys(lowered))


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
