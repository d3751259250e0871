"""How bad can it get? The paper's two hard instances, and the visitor's data beside them."""

from explainer.ui import navigation
from explainer.ui.limits import greedy_trap_tabs, lower_bound_tabs
from explainer.ui.limits.worst_case import show_worst_case
from explainer.ui.widgets import lazy_tabs, page_title

TABS = {
    "The lower bound": lower_bound_tabs.show_instance,
    "Its cost": lower_bound_tabs.show_costs,
    "Its lemmas": lower_bound_tabs.show_lemmas,
    "The greedy trap": greedy_trap_tabs.show_bait,
    "Who escapes it": greedy_trap_tabs.show_costs,
    "Your data": show_worst_case,
}

navigation.ensure_routed()
page_title("How bad can it get?")
lazy_tabs("limits", TABS)
