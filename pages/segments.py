"""What are my segments, in words, and why is this row in that one?"""

from explainer.ui import navigation
from explainer.ui.segments import overview_tab, profiles_tab, tree_tab, trust_tab, view, why_tab
from explainer.ui.segments.common import under_headline
from explainer.ui.widgets import lazy_tabs, page_title

navigation.ensure_routed()
page_title("Segments")
shown = view.current()
tabs = {
    "Overview": overview_tab.show,
    "Tree": tree_tab.show,
    "Profiles": profiles_tab.show,
    "Why this row?": why_tab.show,
    "Can I trust it?": trust_tab.show,
}
with under_headline(shown):
    lazy_tabs("segments", tabs, shown)
