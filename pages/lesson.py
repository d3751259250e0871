import streamlit as st

from explainer.ui import navigation, session

navigation.ensure_routed()
st.title("Lesson")
st.text(session.analysis().explanation.headline)
