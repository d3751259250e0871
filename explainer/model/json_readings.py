"""How a model's columns were read, to and from a parsed file."""

from typing import Any, cast

from explainer.features.preparation import Preparation
from explainer.model.json_fields import JsonValue
from explainer.reading.columns.decimal_marks import MARK_NAMES
from explainer.reading.table import Kind, Reading

_MEMBERS = ("column", "kind", "decimal", "duration", "numbered", "na_is_value")


def readings_as_json(preparation: Preparation) -> list[dict[str, Any]]:
    return [{name: getattr(item, name) for name in _MEMBERS} for item in preparation.readings]


def read_readings(field: JsonValue, preparation: Preparation) -> tuple[Reading, ...]:
    readings = tuple(_reading(item, preparation) for item in field.items())
    field.require(len({r.column for r in readings}) == len(readings), "one item per column")
    return readings


def _reading(item: JsonValue, preparation: Preparation) -> Reading:
    column, kind, decimal = item["column"].text(), item["kind"].text(), item["decimal"]
    item["kind"].require(kind in ("number", "category"), "number or category")
    item["kind"].require(preparation.kinds.get(column, kind) == kind, "that of its feature")
    decimal.require(decimal.optional_text() in (None, *MARK_NAMES), '".", "," or null')
    return Reading(
        column,
        cast(Kind, kind),
        decimal.value,
        duration=item["duration"].flag(),
        numbered=item["numbered"].flag(),
        na_is_value=item["na_is_value"].flag(),
    )
