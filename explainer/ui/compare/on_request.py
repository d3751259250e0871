"""Slow comparisons run only when the visitor asks for them."""

import streamlit as st

from explainer.compare.scores import is_slow
from explainer.study import Analysis
from explainer.ui import session


def asked_for(label: str, analysis: Analysis) -> bool:
    """Always true on small data. On large data, true after its button was pressed."""
    subject = (session.source().token, analysis.settings)
    asked = st.session_state.setdefault("asked_for", {})
    if not is_slow(analysis) or asked.get(label) == subject:
        return True
    st.button(label, type="primary", on_click=asked.update, args=({label: subject},))
    st.caption("With this much data it may take a while. Results appear as they finish.")
    return False
