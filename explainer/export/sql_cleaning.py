"""The first half of the query: each column is read once, as the model reads it.

In the step `given`, a cell becomes trimmed text or a number, which is NULL for a blank. An ordered
answer's number is its place. In the step `clean`, a blank number is filled, a category is spelled
as the model spells it, and a tick is 1 or 0. A duration is given as text, and a step between the
two reads it as `seconds`.
"""

import unicodedata
from itertools import chain, count

from explainer.export.sql_dialects import SqlDialect
from explainer.export.sql_durations import duration_text, seconds
from explainer.export.sql_labels import LabelReader
from explainer.export.sql_layouts import Helper, Steps, reference
from explainer.export.sql_names import ALIAS, ColumnNames, to_snake_case
from explainer.features.preparation import Feature
from explainer.model.prediction import columns_cut, columns_read
from explainer.model.record import Model

_STEPS = _GIVEN, _SECONDS, _CLEAN = "given", "seconds", "clean"
_MAX_NAME_LENGTH = 40
_MAX_TERMS = 100  # in one bracket, since SQLite refuses a chain of 1,000


class Cleaning:
    def __init__(self, model: Model, dialect: SqlDialect, names: ColumnNames, added: str) -> None:
        self._model, self._dialect, self._names = model, dialect, names
        self._features = model.preparation.by_column
        read = [self._features[column] for column in columns_read(model.tree, model.preparation)]
        self.helper_names = _helper_names(read, [*names.stored.values(), added])

    def steps(self) -> Steps:
        asked = columns_cut(self._model.tree, self._model.preparation)
        read = [self._features[column] for column in self.helper_names]
        steps = {
            _GIVEN: [self._given(feature) for feature in read],
            _SECONDS: [self._seconds(feature.column) for feature in read if feature.duration],
            _CLEAN: [self._clean(self._features[column]) for column in asked],
        }
        return {step: helpers for step, helpers in steps.items() if helpers}

    def value(self, column: str, step: str = _CLEAN) -> str:
        return reference(step, self.helper_names[column], self._dialect)

    def no_segment(self) -> str | None:
        """The test for a row that is left out for its blanks."""
        preparation = self._model.preparation
        tests = [self._is_blank(self._features[column]) for column in preparation.needed]
        joiner = "\n       OR " if preparation.skip_blanks else "\n       AND "
        if len(tests) > _MAX_TERMS:
            starts = range(0, len(tests), _MAX_TERMS)
            tests = [f"({joiner.join(tests[start : start + _MAX_TERMS])})" for start in starts]
        return joiner.join(tests) or None

    def _unfilled(self, feature: Feature) -> str:
        return self.value(feature.column, _SECONDS if feature.duration else _GIVEN)

    def _given(self, feature: Feature) -> Helper:
        name, cell = self.helper_names[feature.column], self._names.cell(feature.column)
        text = self._dialect.as_text.format(cell)
        if feature.duration:
            return Helper(name, duration_text(cell, self._dialect), is_text=True)
        if feature.order:
            return Helper(name, self._labels(feature, text).place())
        if not feature.is_number:
            return Helper(name, f"COALESCE({text}, '')", is_text=True)
        if not self._dialect.casts_booleans and self._may_be_boolean(feature):
            digit = f"REPLACE(REPLACE({text}, 'true', '1'), 'false', '0')"
            return Helper(name, self._dialect.as_number.format(digit))
        return Helper(name, self._dialect.as_number.format(cell), is_cheap=True)

    def _may_be_boolean(self, feature: Feature) -> bool:
        """True of every 0/1 column, even in a model that does not say so; harmless for others."""
        means = [m for p in self._model.profiles if p.column == feature.column for m in p.means]
        within = not any(mean < -1e-9 or mean > 1 + 1e-9 for mean in means)
        return feature.yes_no or (within and feature.fill in (0, 0.5, 1))

    def _seconds(self, column: str) -> Helper:
        text = self.value(column, _GIVEN)
        return Helper(self.helper_names[column], seconds(text, column, self._dialect))

    def _clean(self, feature: Feature) -> Helper:
        column, preparation = feature.column, self._model.preparation
        name, given = self.helper_names[column], self._unfilled(feature)
        if feature.category is None:
            filled = f"COALESCE({given}, {self._dialect.number(feature.fill)})"
            return Helper(name, given if preparation.skip_blanks else filled, is_cheap=True)
        labels = self._labels(feature, given)
        if feature.is_tick_box:
            return Helper(name, labels.tick())
        if feature.separator:
            return Helper(name, labels.options(), is_text=True)
        cuts = (preparation.features[index] for index in self._model.tree.feature if index >= 0)
        spelled = labels.respelled(str(cut.category) for cut in cuts if cut.column == column)
        return Helper(name, spelled, is_text=True, is_cheap=spelled == given)

    def _is_blank(self, feature: Feature) -> str:
        given = self._unfilled(feature)
        if feature.category is None:
            return f"{given} IS NULL"
        return self._labels(feature, given).is_blank()

    def _labels(self, feature: Feature, text: str) -> LabelReader:
        return LabelReader(self._model, feature.column, text, self._dialect)


def _helper_names(features: list[Feature], in_table: list[str]) -> dict[str, str]:
    """Short ASCII names. With a step's name in front, none is a column of the table."""
    parts = (name.lower().partition("_") for name in in_table)
    taken = {rest for step, _, rest in parts if step in _STEPS}
    taken |= {ALIAS, *_STEPS}  # Spark would take them for these helper columns
    names: dict[str, str] = {}
    for feature in features:
        column = feature.column
        # Long headers often differ only at their ends, which their titles keep.
        words = column if len(column) <= _MAX_NAME_LENGTH else feature.shown_name
        letters = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
        stem = to_snake_case(letters)[:_MAX_NAME_LENGTH].rstrip("_")
        stem = stem if stem[:1].isalpha() else f"column_{stem or len(names) + 1}"
        options = chain([stem], (f"{stem}_{n}" for n in count(2)))
        names[column] = next(option for option in options if option not in taken)
        taken.add(names[column])
    return names
