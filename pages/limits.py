"""How bad can it get? The paper's two hard instances, and the visitor's data beside them."""

import streamlit as st

from explainer.methods import METHODS
from explainer.text import for_markdown
from explainer.ui import navigation, session
from explainer.ui.limits import greedy_trap, lower_bound
from explainer.ui.limits.worst_case import show_worst_case
from explainer.ui.widgets import lazy_tabs


def show_own_data() -> None:
    explanation = session.analysis().explanation
    st.markdown(
        f"**Your tree on {for_markdown(explanation.source)} has a price of "
        f"{explanation.price:.2f}.** Here it stands beside data that were built to defeat trees."
    )
    label = f"Your tree ({METHODS[explanation.settings.method]})"
    reference = "k-means" if explanation.explains == "kmeans" else "Your own clusters"
    show_worst_case(explanation.price, label, reference)


TABS = {
    "The lower bound": lower_bound.show_instance,
    "Its cost": lower_bound.show_costs,
    "Its lemmas": lower_bound.show_lemmas,
    "The greedy trap": greedy_trap.show_bait,
    "Who escapes it": greedy_trap.show_costs,
    "Your data": show_own_data,
}

navigation.ensure_routed()
st.title("How bad can it get?")
lazy_tabs("limits", TABS, in_link=True)
