"""The first half of the query: each column is read once, as the model reads it.

In the step `given`, a cell becomes a double (NULL for a blank) or trimmed text. In the step
`clean`, a blank number is filled and a category is spelled as the model spells it.
"""

import unicodedata
from itertools import chain, count

from explainer.export.sql_dialects import SqlDialect
from explainer.export.sql_labels import LabelReader
from explainer.export.sql_layouts import Helper, Steps, reference
from explainer.export.sql_names import ALIAS, ColumnNames, to_snake_case
from explainer.model.prediction import columns_cut
from explainer.model.record import Model

_GIVEN, _CLEAN = "given", "clean"
_MAX_NAME_LENGTH = 40


def columns_read(model: Model) -> list[str]:
    """Those in the rules, then any others whose blanks can cost a row its segment."""
    preparation = model.preparation
    tested = preparation.kinds if preparation.skip_blanks else ()
    return list(dict.fromkeys([*columns_cut(model.tree, preparation), *tested]))


class Cleaning:
    def __init__(self, model: Model, dialect: SqlDialect, names: ColumnNames, added: str) -> None:
        self._model, self._dialect, self._names = model, dialect, names
        preparation = model.preparation
        self._asked = columns_cut(model.tree, preparation)
        self._tested = list(preparation.kinds) if preparation.skip_blanks else []
        self._fills = {f.column: f.fill for f in preparation.features if f.category is None}
        self.helper_names = _helper_names(columns_read(model), [*names.stored.values(), added])

    def steps(self) -> Steps:
        given = [self._helper(column, self._read(column)) for column in self.helper_names]
        clean = [self._helper(column, self._cleaned(column)) for column in self._asked]
        return {step: helpers for step, helpers in ((_GIVEN, given), (_CLEAN, clean)) if helpers}

    def value(self, column: str, step: str = _CLEAN) -> str:
        return reference(step, self.helper_names[column], self._dialect)

    def no_segment(self) -> str | None:
        """The test for a row that is left out for its blanks."""
        return "\n    OR ".join(map(self._is_blank, self._tested)) or None

    def _helper(self, column: str, sql: str) -> Helper:
        return Helper(self.helper_names[column], sql, is_text=column not in self._fills)

    def _read(self, column: str) -> str:
        cell = self._names.cell(column)
        text = self._dialect.as_text.format(cell)
        if column not in self._fills:
            return f"COALESCE({text}, '')"
        if not self._dialect.casts_booleans and self._may_be_boolean(column):
            cell = f"REPLACE(REPLACE({text}, 'true', '1'), 'false', '0')"
        return self._dialect.as_number.format(cell)

    def _may_be_boolean(self, column: str) -> bool:
        """True of every 0/1 column, and harmless for any other."""
        means = [m for p in self._model.profiles if p.column == column for m in p.means]
        within = not any(mean < -1e-9 or mean > 1 + 1e-9 for mean in means)
        return within and self._fills[column] in (0, 0.5, 1)

    def _cleaned(self, column: str) -> str:
        given, model = self.value(column, _GIVEN), self._model
        if column in self._fills:
            fill = self._dialect.number(self._fills[column])
            return given if model.preparation.skip_blanks else f"COALESCE({given}, {fill})"
        cuts = (model.preparation.features[index] for index in model.tree.feature if index >= 0)
        return self._labels(column).respelled(str(f.category) for f in cuts if f.column == column)

    def _is_blank(self, column: str) -> str:
        if column in self._fills:
            return f"{self.value(column, _GIVEN)} IS NULL"
        return self._labels(column).is_blank()

    def _labels(self, column: str) -> LabelReader:
        return LabelReader(self._model, column, self.value(column, _GIVEN), self._dialect)


def _helper_names(columns: list[str], in_table: list[str]) -> dict[str, str]:
    """Short ASCII names. With a step's name in front, none is a column of the table."""
    parts = (name.lower().partition("_") for name in in_table)
    taken = {rest for step, _, rest in parts if step in (_GIVEN, _CLEAN)}
    taken |= {ALIAS, _GIVEN, _CLEAN}  # Spark would take them for these helper columns
    names = {}
    for column in columns:
        letters = unicodedata.normalize("NFKD", column).encode("ascii", "ignore").decode()
        stem = to_snake_case(letters)[:_MAX_NAME_LENGTH].rstrip("_")
        stem = stem if stem[:1].isalpha() else f"column_{stem or len(names) + 1}"
        options = chain([stem], (f"{stem}_{n}" for n in count(2)))
        names[column] = next(option for option in options if option not in taken)
        taken.add(names[column])
    return names
