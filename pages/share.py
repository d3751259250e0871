"""How do I hand this to stakeholders, a spreadsheet or a database?"""

import streamlit as st

from explainer.ui import navigation
from explainer.ui.segments import pieces, view
from explainer.ui.share import code, downloads, uploads

navigation.ensure_routed()
st.title("Share")
tabs = {
    "Downloads": downloads.show,
    "SQL": code.show_sql,
    "Python": code.show_python,
    "Label another file": uploads.show_labeller,
}
name, panel = pieces.open_tab([*tabs, "Open a saved model"], key="share")
with panel:
    if name in tabs:
        tabs[name](view.current())
    else:  # which must work even when the current table gives no segments
        uploads.show_model_opener()
