"""Tell the visitor that the methods are being compiled, or that compiling failed."""

import re
import textwrap

import streamlit as st

from explainer import warmup

_LOADING_SECONDS = 8  # with no folder to keep kernels in, loading them means compiling them
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")  # numba formats its errors for a terminal


def show_in_sidebar() -> None:
    warmup.start_warm_up()
    if "arrived" not in st.session_state:
        st.session_state["arrived"] = True
        warmup.wait_while_loading(_LOADING_SECONDS)
    with st.sidebar:
        if warmup.failure():
            _show_failure("The app uses Divide-and-Share instead.")
        elif not warmup.is_warm():
            _poll()


def is_ready() -> bool:
    """Whether every method can run. If not, the page says why."""
    if warmup.is_warm():
        return True
    if warmup.failure():
        _show_failure("Only Divide-and-Share can run.")
    else:
        st.info("The other methods are being compiled. They will appear here in a moment.")
    return False


def _show_failure(consequence: str) -> None:
    st.error(
        f"Compiling failed on this computer. {consequence} The server's log has the details. "
        "Restart the app to try again."
    )
    st.text(textwrap.shorten(_COLOUR_CODE.sub("", warmup.failure() or ""), 300, placeholder=" …"))


@st.fragment(run_every=1)
def _poll() -> None:
    if warmup.is_warm() or warmup.failure():
        st.rerun()
    st.info(
        "The search is being compiled for this computer. Until then, the app uses Divide-and-Share."
    )
