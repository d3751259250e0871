"""How bad can it get? The paper's two hard instances."""

import streamlit as st

from explainer.ui import navigation
from explainer.ui.limits import greedy_trap_tabs, lower_bound_tabs, trial_runner
from explainer.ui.widgets import lazy_tabs, page_title, present_button

TABS = {
    "The lower bound": lower_bound_tabs.show_instance,
    "Its cost": lower_bound_tabs.show_costs,
    "Its lemmas": lower_bound_tabs.show_lemmas,
    "The greedy trap": greedy_trap_tabs.show_bait,
    "Who escapes it": greedy_trap_tabs.show_costs,
}

navigation.ensure_routed()
if st.query_params.get("limits") == "Your data":  # a released link; that chart is on Compare
    st.switch_page("pages/compare.py", query_params={"compare": "Worst case"})
trial_runner.prepare_every_tab()
with st.container(key="heading", horizontal=True, vertical_alignment="center"):
    page_title("How bad can it get?")
    present_button()
lazy_tabs("limits", TABS)
