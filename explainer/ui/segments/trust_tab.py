"""The “Can I trust it?” tab: how separate and how stable the segments are."""

import streamlit as st

from explainer.describe import summary
from explainer.describe.trust import RESAMPLES, Trust, fitted_trust, placed_trust
from explainer.export.templates import html_part
from explainer.model.prediction import Placement
from explainer.model.record import Model
from explainer.ui.segments.common import page_of, show_need_of_rows
from explainer.ui.segments.view import View
from explainer.ui.session import cached_call
from explainer.ui.widgets import zoom_container
from explainer.utils.text import count, for_markdown

_SEGMENTS_PER_PAGE = 20


def show(view: View) -> None:
    if view.placement is None:
        show_need_of_rows("test its segments")
        return
    with st.spinner("Testing the segments on random samples of the rows…", show_time=True):
        trust = cached_call(_assessed, view.unnamed, view.placement)
    if trust is None:
        st.info("This test needs at least two segments, and enough rows to compare them.")
        return
    (st.success if trust.is_sound else st.warning)(trust.verdict)
    table, notes = st.columns([2, 1], gap="medium")
    with table:
        cards = page_of(view.cards, _SEGMENTS_PER_PAGE, "Segments", f"trusted_{view.token}")
        zoom_container("trust").html(html_part("trust_table", cards, trust))
    notes.caption(summary.TRUST_MEANING)
    found = trust.silhouettes
    notes.caption(
        f"The silhouette of all segments together is {found.mean:.2f}. For k-means it is "
        f"{found.kmeans:.2f} here, and {found.chance:.2f} on random data of "
        f"the same shape. Measured on {count(trust.rows, 'row')} of "
        f"{for_markdown(view.placement.table.name)}, with {RESAMPLES} random samples of them."
    )


def _assessed(model: Model, placement: Placement) -> Trust | None:
    if model.sample is None:
        return placed_trust(placement, model.settings.seed)
    return fitted_trust(model)
