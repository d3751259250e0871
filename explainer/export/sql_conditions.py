"""A rule's conditions as SQL expressions that treat blanks and thresholds as the app does."""

import math
from collections.abc import Sequence
from decimal import Decimal

from sqlglot import exp

from explainer.features.wording import Condition, Range
from explainer.model.record import Model
from explainer.model.spellings import raw_texts

ALIAS = "t"  # SQLite takes a misspelled quoted name for a string, unless it is qualified
_LARGEST = "1E308"  # NULL, NaN and the infinities all fail `ABS(x) <= 1E308`, in every engine
_EXACT = 2**53  # a double holds every whole number below this exactly


def cell(name: str) -> exp.Column:
    return exp.Column(this=exp.to_identifier(name, quoted=True), table=exp.to_identifier(ALIAS))


class ConditionWriter:
    def __init__(self, model: Model, dialect: str) -> None:
        self._model, self._dialect = model, dialect
        self._fills = {f.column: f.fill for f in model.preparation.features if f.category is None}

    def tests(self, wanted: Condition) -> list[exp.Expression]:
        """Tests that must all hold. None of them is ever NULL."""
        if not isinstance(wanted, Range):
            among = self._is_among(wanted.column, wanted.categories)
            return [exp.Not(this=exp.paren(among)) if wanted.negated else among]
        value = self._number(wanted.column).else_(self._literal(self._fills[wanted.column]))
        return [
            compare(this=value.copy(), expression=self._literal(bound))
            for compare, bound in ((exp.GT, wanted.low), (exp.LTE, wanted.high))
            if math.isfinite(bound)
        ]

    def is_blank(self, name: str) -> exp.Expression:
        if name in self._fills:
            return self._number(name).is_(exp.null())
        return self._is_among(name, [None])

    def _number(self, name: str) -> exp.Case:
        """The cell as a finite double, or else NULL."""
        # In the other dialects TRY_CAST does not exist, or takes only text.
        cast = exp.TryCast if self._dialect in ("duckdb", "spark", "bigquery") else exp.Cast
        number = cast(this=cell(name), to=exp.DataType.build("DOUBLE"))
        usable: exp.Condition = exp.Abs(this=number.copy()) <= _verbatim(_LARGEST)
        if self._dialect == "sqlite":  # its CAST turns any word into 0
            usable = exp.and_(_verbatim(_sqlite_is_number(name)), usable)
        return exp.Case().when(usable, number)

    def _is_among(self, name: str, categories: Sequence[str | None]) -> exp.Expression:
        known = raw_texts(self._model.preparation, self._model.spellings, name)
        kind = "NVARCHAR(4000)" if self._dialect == "tsql" else "TEXT"
        trimmed = exp.Trim(this=exp.cast(cell(name), kind))
        text: exp.Expression = exp.Coalesce(this=trimmed, expressions=[self._string("")])
        if self._dialect == "tsql":  # it ignores letter case by default
            text = exp.Collate(this=text, expression=exp.var("Latin1_General_BIN2"))
        return text.isin(*(self._string(raw) for c in categories for raw in known[c]))

    def _string(self, text: str) -> exp.Expression:
        return exp.National(this=text) if self._dialect == "tsql" else exp.Literal.string(text)

    def _literal(self, value: float) -> exp.Expression:
        if value.is_integer() and abs(value) < _EXACT:
            return _verbatim(str(int(value)))
        if self._dialect == "sqlite":
            return _verbatim(f"({_exact_arithmetic(value)})")
        # Without an exponent, 0.1 is a DECIMAL, and not every engine converts that exactly.
        digits = repr(value).upper()
        return _verbatim(digits if "E" in digits else f"{digits}E0")


def _verbatim(sql: str) -> exp.Literal:
    return exp.Literal(this=sql, is_string=False)


def _sqlite_is_number(name: str) -> str:
    """Spelled out, since sqlglot would turn NUMERIC into REAL."""
    column = cell(name).sql("sqlite")
    return f"CAST({column} AS NUMERIC) = {column}"


def _exact_arithmetic(value: float) -> str:
    """SQLite may read a decimal fraction one bit off, but it divides whole numbers correctly."""
    decimal = Decimal(repr(value))
    places = -int(decimal.as_tuple().exponent)
    if 0 < places <= 18 and abs(digits := int(decimal.scaleb(places))) < _EXACT:
        return f"{digits}.0 / {10**places}"
    mantissa, exponent = math.frexp(value)
    whole, shift = int(mantissa * _EXACT), exponent - 53
    steps, rest = divmod(abs(shift), 62)
    factors = [f"CAST({whole} AS REAL)", 2**rest, *[2**62] * steps]
    return (" * " if shift > 0 else " / ").join(map(str, factors))
