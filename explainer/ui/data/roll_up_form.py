"""Offer one row per customer for a log, and show which columns play each part."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from explainer.features.rollup.log_notes import repeat_note
from explainer.features.rollup.roles import GROUP, repeating_key
from explainer.features.rollup.rolled_table import RolledTable
from explainer.ui import session
from explainer.ui.data.choice_box import select
from explainer.ui.refusals import try_change
from explainer.ui.session import DataSource, cached_call
from explainer.utils.text import for_markdown

# Each role's label, the kinds of column that can play it, what its absence means, and its help.
_ROLES = {
    "date": ("Date", ("date",), "None", "Gives the days since the last order."),
    "order": (
        "Order",
        ("identifier", "text", "category", "number", "date"),
        "Each line",
        "Lines with the same value here count as one order.",
    ),
    "amount": ("Amount or price", ("number",), "None", "Gives the total and the average spend."),
    "quantity": ("Times", ("number",), "1", "The quantity, if the amount is the price of one."),
}


def show_roll_up(source: DataSource) -> None:
    table = source.study.table
    if isinstance(table, RolledTable):
        _show_roles(source, table)
    elif key := cached_call(repeating_key, table):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            st.warning(for_markdown(repeat_note(key)))
            st.button(
                f"One row per {for_markdown(key.column) if key.noun == GROUP else key.noun}",
                type="primary",
                on_click=try_change,
                args=(partial(_roll_up, key.column),),
            )


def _show_roles(source: DataSource, table: RolledTable) -> None:
    roles = table.recipe.roles
    *cells, last = st.columns([3, 3, 3, 3, 2], gap="xsmall", vertical_alignment="bottom")
    for cell, (role, (label, kinds, absent, about)) in zip(cells, _ROLES.items(), strict=True):
        current = getattr(roles, role)
        names = [c.name for c in table.lines.columns if c.kind in kinds or c.name == current]
        options: dict[str | None, str] = {None: absent}
        options |= {name: name for name in names if name != roles.key}
        if role != "quantity" or roles.amount:
            with cell:
                select(label, options, current, partial(_set_role, role), source, about)
    last.button("Undo", help="Back to one row per line.", on_click=_roll_up, args=(None,))


def _roll_up(key: str | None) -> None:
    session.source().roll_up(key)


def _set_role(role: str, name: str | None) -> None:
    source = session.source()
    if isinstance(table := source.study.table, RolledTable):
        change: dict[str, Any] = {role: name}
        roles = replace(table.recipe.roles, **change)
        source.roll_up(roles.key, roles if roles.amount else replace(roles, quantity=None))
