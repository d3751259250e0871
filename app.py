"""Explainable k-means. Run with `streamlit run app.py`, or `explainer`."""

import streamlit as st

from explainer.ui import navigation, sidebar
from explainer.ui.widgets import shown_problems

st.set_page_config(page_title="Explainable k-means", page_icon="🌳", layout="wide")
page = navigation.route()
sidebar.show()
with shown_problems():
    page.run()
