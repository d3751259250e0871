"""Explainable k-means. Run with `streamlit run app.py`, or `explainer`."""

from explainer.ui import navigation, sidebar
from explainer.ui.widgets import shown_problems

page = navigation.route()
navigation.load_styles(page)
sidebar.show()
with shown_problems():
    page.run()
