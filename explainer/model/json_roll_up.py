"""Build a model's roll-up from a parsed file, checking every value."""

from typing import cast, get_args

from explainer.features.rollup.day_numbers import DATE_FORMATS
from explainer.features.rollup.recipe import MAX_DECIMALS, Measure, Roles, RollUp, Statistic
from explainer.model.json_fields import JsonValue


def read_roll_up(field: JsonValue, clustered: list[str]) -> RollUp | None:
    if field.value is None:
        return None
    parts = (
        field["roles"][part].optional_text() for part in ("date", "order", "amount", "quantity")
    )
    roles = Roles(field["roles"]["key"].text(), *parts)
    recipe = RollUp(
        roles,
        tuple(_measure(item, roles) for item in field["measures"].items()),
        field["noun"].text(),
        field["date_format"].optional_text(),
        field["days"].whole(),
        field["refunds"].flag(),
        field["amount_repeats"].flag(),
    )
    field["date_format"].require(recipe.date_format in (None, *DATE_FORMATS), "a known format")
    field["refunds"].require(roles.amount or not recipe.refunds, "false without an amount")
    field["amount_repeats"].require(
        roles.order or not recipe.amount_repeats, "false without an order"
    )
    names = [roles.key, *(measure.name for measure in recipe.measures)]
    field["measures"].require(
        len(set(names)) == len(names) and set(clustered) <= set(names),
        "a list with one item per name, and one for each feature's column",
    )
    return recipe


def _measure(item: JsonValue, roles: Roles) -> Measure:
    statistic, column = item["statistic"].text(), item["column"].optional_text()
    item["statistic"].require(statistic in get_args(Statistic), " or ".join(get_args(Statistic)))
    has_role = {
        "days_since": roles.date,
        "orders": True,
        "spend": roles.amount,
        "average_spend": roles.amount,
    }
    valid = has_role[statistic] and column is None if statistic in has_role else column
    item.require(valid, "a statistic with the column or role that it needs")
    decimals = item["decimals"].whole(0, MAX_DECIMALS)
    return Measure(item["name"].text(), cast(Statistic, statistic), column, decimals)
