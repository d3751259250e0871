"""How do I hand this to stakeholders, a spreadsheet or a database?"""

from explainer.ui import navigation
from explainer.ui.segments import view
from explainer.ui.share import apply_model, code_tabs, downloads
from explainer.ui.widgets import lazy_tabs, page_title

navigation.ensure_routed()
page_title("Share")
tabs = {
    "Downloads": lambda: downloads.show(view.current()),
    "SQL": lambda: code_tabs.show_sql(view.current()),
    "Python": lambda: code_tabs.show_python(view.current()),
    "Label another file": lambda: apply_model.show_labeller(view.current()),
    "Open a saved model": apply_model.show_model_opener,  # even when the table gives no segments
}
lazy_tabs("share", tabs)
