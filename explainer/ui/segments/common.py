"""Small elements that several tabs show."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from explainer.describe.caveats import OTHER_SEEDS, caveats
from explainer.describe.headline import STRUCTURE_MEANING, headline
from explainer.export.templates import render
from explainer.ui.segments.view import View
from explainer.ui.session import cached_call
from explainer.utils.text import for_markdown

Item = TypeVar("Item")


@contextmanager
def under_headline(view: View) -> Iterator[None]:
    """Show the headline, then the block. The caveats join the headline last, as they are slow."""
    st.html(f"<style>{render('parts.css')}</style>")
    model = view.model
    st.markdown(
        f"**{for_markdown(model.source)}**: {for_markdown(headline(model))}",
        help=STRUCTURE_MEANING if model.explains == "kmeans" else None,
    )
    place = st.container()  # st.empty would clear it for a moment, and the page would jump
    yield
    show_caveats(place, view)


def show_caveats(place: DeltaGenerator, view: View) -> None:
    if view.model.edited and view.editor and view.editor.found.model.k == view.model.k:
        # An edit does not change whether the data have k clusters, and the test is slow.
        found = cached_call(caveats, view.editor.found.model)
        found = [caveat for caveat in found if caveat != OTHER_SEEDS]
    else:
        found = cached_call(caveats, view.unnamed)
    if found:
        place.markdown(f":orange[:material/warning:] {for_markdown(' '.join(found))}")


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
        f"A saved model holds no rows. To {purpose}, upload a table with its columns on the Data "
        "page."
    )


def show_notes(notes: Sequence[str]) -> None:
    for note in notes:
        st.caption(for_markdown(note))
