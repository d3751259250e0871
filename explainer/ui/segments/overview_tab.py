"""One picture of all the segments, the choice of an outcome, and then the cards."""

import streamlit as st

from explainer.charts.segment_bars import MOST_BARS, segment_bars
from explainer.charts.segment_flow import has_room_to_flow, segment_flow
from explainer.describe import findings
from explainer.describe.outcome import possible_outcomes
from explainer.describe.stakes import outcome_meaning
from explainer.features.matrix import chosen_columns
from explainer.features.titles import column_titles
from explainer.ui import session, widgets
from explainer.ui.data.option_forms import select
from explainer.ui.refusals import show_refusal
from explainer.ui.segments import cards
from explainer.ui.segments.view import View
from explainer.utils.text import for_markdown

_OUTCOME_HELP = (
    "A number or a yes/no that shows why the segments matter, such as revenue or churn. It is "
    "never used to find them. If you choose a column that is in use, they are found again "
    "without it."
)


def show(view: View) -> None:
    show_refusal()
    model, outcome = view.model, view.model.outcome
    with widgets.control_row():
        point = findings.of_outcome(model, outcome) if outcome else findings.of_sizes(model)
        st.subheader(for_markdown(point), anchor=False)
        if model.table is not None:
            with st.container(key="extra_outcome", width=230):
                _choose_outcome()
    flows = outcome is None and has_room_to_flow(model)
    picture = session.cached_call(segment_flow if flows else segment_bars, model)
    with st.container(key="opening", height=300, border=False):
        widgets.chart(picture, "opening_picture", height="stretch")
    left_out = f"These are the {MOST_BARS} largest segments. " * (model.k > MOST_BARS)
    if note := left_out + outcome_meaning(model):
        widgets.fine_print("opening", for_markdown(note))
    cards.show(view)


def _choose_outcome() -> None:
    source = session.source()
    table, choices = source.study.table, source.choices
    titles, used = column_titles(table.columns, choices.titles), chosen_columns(table, choices)
    names = sorted(session.cached_call(possible_outcomes, table, choices), key=used.__contains__)
    options = {name: titles.get(name, name) + " (in use)" * (name in used) for name in names}
    select(
        "Outcome",
        {None: "None", **{name: text for name, text in options.items() if (name,) != used}},
        choices.outcome,
        lambda name: session.choose(outcome=name),
        source,
        _OUTCOME_HELP,
    )
