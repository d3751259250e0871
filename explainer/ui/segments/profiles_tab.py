"""Every column's average by segment, and the columns that the rules use."""

import streamlit as st

from explainer.charts.segment_figures import reliance_bars
from explainer.describe.headline import reliance
from explainer.describe.summary import TINT_MEANING
from explainer.describe.traits import by_difference, most_distinctive, without_opposites
from explainer.export.templates import html_part
from explainer.ui import widgets
from explainer.ui.segments.common import page_of
from explainer.ui.segments.view import View
from explainer.utils.text import count

_SEGMENTS_ACROSS = 8
_LINES_PER_PAGE = 30
_MAX_BARS = 15


def show(view: View) -> None:
    profiles = without_opposites(view.model.profiles)
    many = len(profiles) > _LINES_PER_PAGE
    ordered = by_difference(profiles) if many else most_distinctive(profiles, _LINES_PER_PAGE)
    st.caption(
        f"Each column's average in each segment. {TINT_MEANING}"
        + " The columns that differ most come first." * many
    )
    with st.container(horizontal=True):
        cards = page_of(view.cards, _SEGMENTS_ACROSS, "Segments", f"across_{view.token}")
        lines = page_of(ordered, _LINES_PER_PAGE, "Lines", f"lines_{view.token}_{len(ordered)}")
    widgets.zoom_container("profiles").html(html_part("profile_table", cards, lines))

    if used := reliance(view.model):
        st.subheader("Which columns the rules use")
        compared = count(len(view.model.preparation.kinds), "column")
        st.caption(
            "The share of rows whose rule mentions each column. "
            f"The rules use {len(used):,} of the {compared} that they could use."
        )
        widgets.chart(reliance_bars(used[:_MAX_BARS]), "reliance")
