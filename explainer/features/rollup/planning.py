"""Choose the measures of a roll-up from the fitted log."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explainer.features.rollup.aggregation import Log, Orders
from explainer.features.rollup.log_words import mentions, noun_for
from explainer.features.rollup.recipe import MAX_DECIMALS, Measure, Roles, RollUp
from explainer.features.rollup.roles import GROUP, repeats_in_orders
from explainer.reading.columns.identifiers import name_words
from explainer.reading.table import Column
from explainer.utils.arrays import Floats

_MAX_REFUNDS = 0.4  # with more negative amounts, as in a bank's statement, they are no refunds
_DIGITS = 8  # that a typical line keeps in a sum


def plan_roll_up(log: Log, roles: Roles) -> RollUp:
    spend = log.spend(roles) if roles.amount else np.empty(0)
    noun = noun_for(roles.key) or GROUP
    measures = [*_about_orders(roles, _decimals(spend))]
    for column in log.table.columns:
        is_told = column.name in (roles.key, roles.date, roles.order) or (
            column.name == roles.amount and not roles.quantity
        )
        if not is_told and (measure := _about_column(log, column, roles)):
            measures.append(measure)
    recipe = RollUp(
        roles,
        tuple(_with_free_names(measures, list(log.table.frame.columns), noun)),
        noun,
        date_format=log.days(roles.date).format if roles.date else None,
        days=0,
        refunds=bool(len(spend) and (spend < 0).mean() <= _MAX_REFUNDS),
        amount_repeats=repeats_in_orders(log, roles),
    )
    return replace(recipe, days=Orders(log, recipe).span) if roles.date else recipe


def _about_orders(roles: Roles, decimals: int) -> Iterator[Measure]:
    are_orders = roles.order or roles.amount
    if roles.date:
        yield Measure(f"Days since last {'order' if are_orders else 'seen'}", "days_since")
    yield Measure("Orders" if are_orders else "Lines", "orders")
    if roles.amount:
        yield Measure("Total spend", "spend", decimals=decimals)
        yield Measure("Average spend", "average_spend", decimals=decimals)


def _about_column(log: Log, column: Column, roles: Roles) -> Measure | None:
    name = column.name
    if column.kind == "empty":
        return None
    adds_up = column.kind == "number" and name != roles.amount and _adds_up(name)
    if not (adds_up and mentions(name, "quantity")) and log.is_constant(name):
        return Measure(name, "usual", name)
    if column.kind == "category":
        return Measure(f"Usual {name}", "usual", name)
    if column.kind != "number":
        return None
    decimals = _decimals(log.numbers(name))
    if column.yes_no:
        return Measure(f"Share with {name}", "mean", name, decimals)
    if not adds_up:
        return Measure(f"Average {name}", "mean", name, decimals)
    return Measure(name if "total" in name_words(name) else f"Total {name}", "sum", name, decimals)


def _adds_up(name: str) -> bool:
    is_amount = any(mentions(name, topic) for topic in ("quantity", "additive", "amount"))
    return is_amount and not mentions(name, "ratio") and not mentions(name, "per_unit")


def _decimals(values: Floats) -> int:
    """Whole numbers get decimals too, since the next log may have fractions."""
    _, exponents = np.frexp(values)  # 0 for a zero or a blank
    known = np.count_nonzero(np.abs(values) > 0)
    typical = math.floor(math.log10(2) * exponents.sum(dtype=np.int64) / max(known, 1))
    return min(max(_DIGITS - 1 - typical, 2), MAX_DECIMALS)


def _with_free_names(measures: list[Measure], columns: list[str], noun: str) -> Iterator[Measure]:
    """A computed column never has the name of one of the log's, so the two cannot be mistaken."""
    taken = {name.casefold() for name in columns}
    for measure in measures:
        name = measure.name
        while name.casefold() in taken and (name, measure.statistic) != (measure.column, "usual"):
            name = f"{name} per {noun}"
        taken.add(name.casefold())
        yield replace(measure, name=name)
