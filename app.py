"""Explainable k-means. Run with `streamlit run app.py`, or `explainer`."""

from explainer.ui import navigation, sidebar
from explainer.ui.widgets import errors_as_messages

page = navigation.route()
navigation.load_styles(page)
sidebar.show()
with errors_as_messages():
    page.run()
