"""A card a segment, with a name to edit."""

import streamlit as st

from explainer.describe.summary import Card
from explainer.errors import InputError
from explainer.explanation import MAX_NAME_LENGTH
from explainer.export.templates import part
from explainer.text import for_markdown
from explainer.ui import session
from explainer.ui.segments.pieces import page_of, show_notes
from explainer.ui.segments.view import View

_CARDS_A_PAGE = 12
_RULES_UNFOLDED = 3
_REFUSAL = "naming_refusal"


def show(view: View) -> None:
    if refusal := st.session_state.pop(_REFUSAL, None):
        st.error(for_markdown(refusal))
    cards = page_of(view.cards, _CARDS_A_PAGE, "Segments", f"cards_{view.token}")
    across = 2 if len(view.cards) in (1, 2, 4) else 3
    for start in range(0, len(cards), across):
        for column, card in zip(st.columns(across, gap="xsmall"), cards[start:], strict=False):
            with column.container(border=True, height="stretch", gap="xsmall"):
                _card(view, card)
    with st.container(key="extra_card_notes"):
        st.caption(
            "A row is in a segment if it meets any one of its rules. Click a name to change it; "
            "the exports use your names."
        )
        show_notes(view.model.notes)


def _card(view: View, card: Card) -> None:
    if session.presenting():
        st.html(part("heading", card))
    else:
        _name_field(view, card)
    st.html(part("card_body", card, _RULES_UNFOLDED))


def _name_field(view: View, card: Card) -> None:
    key = f"name_{view.token}_{card.number}"
    st.session_state[key] = card.name
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.html(part("badge", card), width="content")
        st.text_input(
            f"Name of segment {card.number}",
            max_chars=max(MAX_NAME_LENGTH, len(card.name)),
            key=key,
            on_change=_rename,
            args=(view, card.number, key),
            label_visibility="collapsed",
        )


def _rename(view: View, number: int, key: str) -> None:
    try:
        view.rename(number, st.session_state[key])
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)
