"""Bring a visitor's work back, say how long it is kept, and forget it on request."""

import gc
from datetime import timedelta

import streamlit as st

from explainer.samples import SAMPLES
from explainer.ui.session import DEFAULTS
from explainer.ui.visitors import sign_in, store, visit


def bring_back() -> None:
    """Call it before the sidebar is drawn, as it sets the sidebar's widgets."""
    state = st.session_state
    is_new, work = visit.SOURCES not in state, visit.begin_run()
    # A link decides every setting, because it leaves out those that have their default values.
    if is_new and not st.query_params:
        state.update(work.sidebar)
    if state.pop("forgotten", False):
        gc.collect()
        st.toast("Your data was removed from the server.")
    wanted = state.get("sample") or st.query_params.get("sample")
    if wanted and wanted not in SAMPLES and wanted not in work.sources:
        state["sample"] = DEFAULTS["sample"]
        st.toast(
            f"That table is not here, so this is a sample. An upload is kept only for the browser "
            f"that gave it, and for {_kept_for()}.",
            duration="long",
        )


def show_in_sidebar() -> None:
    """Call it after the sidebar's widgets, whose values it keeps."""
    state = st.session_state
    kept = (DEFAULTS.keys() - {"present"}) & state.keys()
    visit.work().sidebar.update({key: state[key] for key in kept})
    visit.tab().shown = state.get("sample")
    with st.sidebar.container(gap="xxsmall"):
        st.caption(f"This browser can come back to your work for {_kept_for()} after you leave.")
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.popover("Forget my data", type="tertiary", key="forget", on_change="rerun"):
                st.write("Remove your files, choices, names and edits from the server now?")
                st.button("Forget everything", type="primary", on_click=_forget)
            sign_in.show_sign_out()
        _run_again_on_reconnect()


@st.fragment(run_every=timedelta(days=7))
def _run_again_on_reconnect() -> None:
    """Streamlit does so only for a page with a timer. Otherwise the next click would be lost."""


def _forget() -> None:
    visit.forget(**DEFAULTS, forget=False, forgotten=True)


def _kept_for() -> str:
    return f"{store.KEEP_SECONDS / 3_600:g} hours"
