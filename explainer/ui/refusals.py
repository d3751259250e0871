"""Changes that may be refused. A refusal leaves everything as it was."""

from collections.abc import Callable

import streamlit as st

from explainer.errors import InputError
from explainer.utils.memory import enough_memory
from explainer.utils.text import message_for_markdown

_REFUSAL = "refusal"


def try_change(change: Callable[[], None]) -> None:
    """Run a change from a callback, and keep its refusal for `show_refusal`."""
    try:
        with st.spinner("Working…", show_time=True), enough_memory():
            change()
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)


def show_refusal() -> None:
    if refusal := st.session_state.pop(_REFUSAL, None):
        st.error(f"{message_for_markdown(refusal)} Nothing was changed.", icon=":material/error:")
