"""A log's dates as days since 1970, in SQL. A date or timestamp column turns into ISO text."""

import re
from itertools import product

from explainer.export.sql_dialects import SqlDialect
from explainer.features.rollup.day_numbers import COUNTED, IN_WORDS, ISO

_USUAL_DAY = "DATEDIFF(DAY, CAST('1970-01-01' AS DATE), TRY_CAST({0} AS DATE))"
# By dialect, the day of a text such as 2025-01-31.
_DAY = {
    "duckdb": "TRY_CAST({0} AS DATE) - DATE '1970-01-01'",
    "sqlite": "JULIANDAY({0}) - JULIANDAY('1970-01-01')",
    "postgres": "CAST(NULLIF({0}, '') AS DATE) - DATE '1970-01-01'",
    "redshift": "CAST(NULLIF({0}, '') AS DATE) - DATE '1970-01-01'",
    "mysql": "DATEDIFF({0}, '1970-01-01')",
    "bigquery": "UNIX_DATE(SAFE_CAST({0} AS DATE))",
    "trino": "DATE_DIFF('day', DATE '1970-01-01', TRY_CAST({0} AS DATE))",
}


def date_text(cell: str, dialect: SqlDialect) -> str:
    if dialect.name == "tsql":  # which would write a DATETIME as "Jan 31 2025"
        cell = f"CONVERT(NVARCHAR(40), {cell}, 121)"
    return dialect.as_text.format(cell)


def day_number(text: str, date_format: str | None, dialect: SqlDialect) -> str:
    """`text` is the name of a column from `date_text`: in ISO form, or in the fitted log's."""
    day, iso = _DAY.get(dialect.name, _USUAL_DAY), f"SUBSTRING({text}, 1, 10)"
    if date_format in (None, ISO, IN_WORDS):
        return day.format(iso)
    is_iso = f"{text} LIKE '____-__-__%'"
    if date_format in COUNTED:
        per_day, origin, low, high = COUNTED[date_format]
        number = f"({dialect.as_number.format(text)})"
        floor = "CAST({0} AS INTEGER)" if dialect.name == "sqlite" else "FLOOR({0})"
        days = floor.format(f"{number} / {dialect.number(float(per_day))}")
        days += f" - {-origin}" * bool(origin)
        usual = f"{number} BETWEEN {dialect.number(low)} AND {dialect.number(high)}"
        return f"CASE\n  WHEN {is_iso} THEN {day.format(iso)}\n  WHEN {usual} THEN {days}\nEND"
    branches = [f"WHEN {is_iso} THEN {iso}", *_rearranged(text, str(date_format), dialect)]
    return day.format("\n  ".join(["CASE", *branches]) + "\nEND")


def _rearranged(text: str, layout: str, dialect: SqlDialect) -> list[str]:
    """A branch that gives ISO text for each shape of a layout, such as 1/2/2025 and 01/02/2025."""
    widths = [(1, 2) if part in layout and not layout.isalpha() else (2,) for part in ("dd", "mm")]
    branches = []
    for day, month in product(*widths):
        shape = layout.replace("dd", "d" * day).replace("mm", "m" * month)
        # A last field of one digit is followed by the time, or by nothing.
        pattern = re.sub("[ymd]", "_", shape) + (" %" if shape[-2] != shape[-1] else "%")
        padded = dialect.joined(text, "' '") if " " in pattern else text
        parts = [*_field(text, shape, "y"), "'-'", *_field(text, shape, "m"), "'-'"]
        iso = dialect.joined(*parts, *_field(text, shape, "d"))
        branches.append(f"WHEN {padded} LIKE '{pattern}'\n    THEN {iso}")
    return branches


def _field(text: str, shape: str, letter: str) -> list[str]:
    """The pieces of the year, month or day, in full."""
    if letter not in shape:
        return ["'01'"]
    width = shape.count(letter)
    digits = f"SUBSTRING({text}, {shape.index(letter) + 1}, {width})"
    if letter == "y" and width == 2:
        return [f"CASE WHEN {digits} < '69' THEN '20' ELSE '19' END", digits]
    return ["'0'", digits] if width == 1 else [digits]
