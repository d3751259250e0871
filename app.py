"""Explainable k-means. Run with `streamlit run app.py`, or `explainer`."""

import streamlit as st

from explainer.ui import navigation, sidebar
from explainer.ui.editor import set_aside
from explainer.ui.widgets import errors_as_messages

page = navigation.route()
navigation.load_styles(page)
sidebar.show()
notice = st.container()
with errors_as_messages():
    page.run()
set_aside.show(notice)
