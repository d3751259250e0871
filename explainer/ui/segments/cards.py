"""One card per segment, with a name to edit."""

from functools import partial

import streamlit as st

from explainer.describe.summary import Card
from explainer.export.templates import html_part
from explainer.ui import session
from explainer.ui.refusals import try_change
from explainer.ui.segments.common import page_of, show_notes
from explainer.ui.segments.view import View, current
from explainer.ui.widgets import zoom_container
from explainer.utils.validation import MAX_NAME_LENGTH

_CARDS_PER_PAGE = 12
_LINES_UNFOLDED = 4


def show(view: View) -> None:
    cards = page_of(view.cards, _CARDS_PER_PAGE, "Segments", f"cards_{view.token}")
    across = 2 if len(view.cards) in (1, 2, 4) else 3
    grid = zoom_container("cards")
    for start in range(0, len(cards), across):
        for column, card in zip(grid.columns(across, gap="xsmall"), cards[start:], strict=False):
            with column.container(border=True, height="stretch", gap="xsmall"):
                _card(view, card)
    with st.container(key="extra_card_notes"):
        st.caption("Click a name to change it; the exports use your names.")
        show_notes(view.model.notes)


def _card(view: View, card: Card) -> None:
    if session.presenting():
        st.html(html_part("heading", card))
    else:
        _name_field(view, card)
    st.html(html_part("card_body", card, _LINES_UNFOLDED))


def _name_field(view: View, card: Card) -> None:
    key = f"name_{view.token}_{card.number}"
    st.session_state[key] = card.name
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.html(html_part("badge", card), width="content")
        st.text_input(
            f"Name of segment {card.number}",
            max_chars=max(MAX_NAME_LENGTH, len(card.name)),
            key=key,
            on_change=try_change,
            args=(partial(_rename, view.token, card.number, key),),
            label_visibility="collapsed",
        )


def _rename(token: str, number: int, key: str) -> None:
    if (view := current()).token == token:  # otherwise the name was typed for another tree
        view.rename(number, st.session_state[key])
