"""How bad can it get? The paper's two hard instances, and the visitor's data beside them."""

from explainer.ui import navigation
from explainer.ui.limits import greedy_trap, lower_bound
from explainer.ui.limits.worst_case import show_worst_case
from explainer.ui.widgets import lazy_tabs, page_title

TABS = {
    "The lower bound": lower_bound.show_instance,
    "Its cost": lower_bound.show_costs,
    "Its lemmas": lower_bound.show_lemmas,
    "The greedy trap": greedy_trap.show_bait,
    "Who escapes it": greedy_trap.show_costs,
    "Your data": show_worst_case,
}

navigation.ensure_routed()
page_title("How bad can it get?")
lazy_tabs("limits", TABS)
