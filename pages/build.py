"""How does Divide-and-Share grow a tree, and what does sharing a center buy?"""

import streamlit as st

from explainer.ui import navigation
from explainer.ui.build import controls
from explainer.ui.build.player import show_player

navigation.ensure_routed()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Build", anchor=False, width="content")
    st.caption("Divide-and-Share grows a tree, cut by cut.")
    stage = controls.choose_stage()
    controls.draw_buttons()

playback = controls.current_playback(stage)
controls.show_guarantee(playback)
show_player(playback, controls.seconds_a_step())

with st.container(key="extra_build"):
    controls.show_extras(stage, playback)
