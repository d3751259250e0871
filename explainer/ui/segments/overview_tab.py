"""One picture of all the segments, and then the cards."""

import streamlit as st

from explainer.charts.segment_bars import MOST_BARS, segment_bars
from explainer.charts.segment_flow import has_room_to_flow, segment_flow
from explainer.describe import findings
from explainer.describe.stakes import outcome_meaning
from explainer.describe.traits import by_difference
from explainer.model.record import Model
from explainer.ui import session, widgets
from explainer.ui.data.reporting import show_outcome_choice, show_title_form
from explainer.ui.refusals import show_refusal
from explainer.ui.segments import cards
from explainer.ui.segments.view import View
from explainer.utils.text import for_markdown

_MOST_TITLES = 12


def show(view: View) -> None:
    show_refusal()
    model, outcome = view.model, view.model.outcome
    with st.container(horizontal=True, vertical_alignment="bottom"):
        point = findings.of_outcome(model, outcome) if outcome else findings.of_sizes(model)
        # In a box of its own, a long title wraps and leaves the controls beside it.
        st.container().subheader(for_markdown(point), anchor=False)
        if model.table is not None:
            with st.container(key="extra_outcome", width=210):
                show_outcome_choice(session.source())
            with st.container(key="extra_titles", width="content"):
                show_title_form(session.source(), _named_columns(model))
    flows = outcome is None and has_room_to_flow(model)
    picture = session.cached_call(segment_flow if flows else segment_bars, model)
    with st.container(key="opening", height=300, border=False):
        widgets.chart(picture, "opening_picture", height="stretch")
    left_out = f"These are the {MOST_BARS} largest segments. " * (model.k > MOST_BARS)
    if note := left_out + outcome_meaning(model):
        widgets.fine_print("opening", for_markdown(note))
    cards.show(view)


def _named_columns(model: Model) -> list[str]:
    """Those that a reader meets first: the outcome, the rules' columns, then the others."""
    tree, features, choices = model.tree, model.preparation.whole.features, model.settings.choices
    asked = [features[index].column for index in tree.feature[tree.feature >= 0]]
    others = [profile.column for profile in by_difference(model.profiles)]
    return list(dict.fromkeys(filter(None, [choices.outcome, *asked, *others])))[:_MOST_TITLES]
