"""A drop-down list whose value lives in the data source, and not in the widget."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from explainer.ui.refusals import try_change
from explainer.ui.session import DataSource


def select(
    label: str,
    options: Mapping[Any, str],
    current: Any,
    change: Callable[[Any], None],
    source: DataSource,
    about: str | None = None,
) -> None:
    """A choice that always shows the source's current value, even after a change was refused."""
    key, values = f"{label}_{source.token}", list(options)
    st.session_state[key] = values.index(current) if current in values else 0
    st.selectbox(
        label,
        range(len(values)),
        format_func=lambda index: options[values[index]],
        key=key,
        help=about,
        on_change=try_change,
        args=(lambda: change(values[st.session_state[key]]),),
    )
