"""What are my segments, in words, and why is this row in that one?"""

from explainer.ui import navigation
from explainer.ui.segments import cards, pieces, profiles, tree, trust, view, why
from explainer.ui.widgets import lazy_tabs, page_title

navigation.ensure_routed()
page_title("Segments")
shown = view.current()
pieces.show_headline(shown)
tabs = {
    "In words": cards.show,
    "Tree": tree.show,
    "Profiles": profiles.show,
    "Why this row?": why.show,
    "Can I trust it?": trust.show,
}
lazy_tabs("segments", tabs, shown)
