"""Small elements that several tabs show."""

from collections.abc import Sequence
from typing import TypeVar

import streamlit as st

from explainer.describe import summary
from explainer.export.templates import render
from explainer.ui.segments.view import View
from explainer.utils.text import for_markdown

Item = TypeVar("Item")


def show_headline(view: View) -> None:
    st.html(f"<style>{render('parts.css')}</style>")
    model = view.model
    st.markdown(
        f"**{for_markdown(summary.title(model))}.** {for_markdown(summary.headline(model))}",
        help=summary.COST_MEANING if model.explains == "kmeans" else None,
    )


def page_of(items: Sequence[Item], size: int, what: str, key: str) -> Sequence[Item]:
    """All the items if they are few, and otherwise the page of them that the visitor picks."""
    if len(items) <= size:
        return items
    start = st.selectbox(
        what,
        range(0, len(items), size),
        format_func=lambda first: (
            f"{what} {first + 1:,} to {min(first + size, len(items)):,} of {len(items):,}"
        ),
        key=key,
        label_visibility="collapsed",
        width=260,
    )
    return items[start : start + size]


def show_need_of_rows(purpose: str) -> None:
    st.caption(
        f"A saved model holds no rows. To {purpose}, give it a table with its columns: "
        "on the Share page, under “Label another file”."
    )


def show_notes(notes: Sequence[str]) -> None:
    for note in notes:
        st.caption(for_markdown(note))
