"""How does Divide-and-Share grow a tree, and how does sharing a center help?"""

import streamlit as st

from explainer.ui import navigation
from explainer.ui.build import run_controls
from explainer.ui.build.player import show_player

navigation.ensure_routed()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Build", anchor=False, width="content")
    st.caption("Divide-and-Share grows a tree, cut by cut.")
    setup = run_controls.choose_setup()
    run_controls.draw_buttons()

playback = run_controls.current_playback(setup)
run_controls.show_guarantee(playback)
show_player(playback, run_controls.seconds_per_step())

with st.container(key="extra_build"):
    run_controls.show_extras(setup, playback)
