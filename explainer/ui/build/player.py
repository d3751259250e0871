"""Play, pause, step and seek. Only this fragment runs again when the position changes."""

import time
from functools import partial

import streamlit as st

from explainer.charts.build_progress import build_progress
from explainer.charts.build_scatter import build_scatter
from explainer.charts.build_tree import growing_tree
from explainer.teaching.playback.cuts import Playback
from explainer.teaching.playback.growing_tree import snapshot_at
from explainer.teaching.playback.narration import narrate, over_budget
from explainer.ui.browser_code import load_plotly
from explainer.ui.build.formula import show_formula
from explainer.ui.build.live_chart import live_chart
from explainer.ui.visitors import visit
from explainer.ui.widgets import bound_to_url, sample_caption
from explainer.utils.text import for_markdown

FIRST_CUT = 1
_JUST_ONE_DRAW = " This is one random draw. The other pages use the method chosen in the sidebar."


def show_player(playback: Playback, seconds_per_step: float) -> None:
    load_plotly()
    playing = st.session_state.setdefault("playing", False)
    timer = seconds_per_step if playing else None
    st.fragment(visit.lend(partial(_player, playback, timer)), run_every=timer)()


def go_to(position: int) -> None:
    st.session_state.update(step=position, playing=False)


def _play(last: int) -> None:
    state = st.session_state
    state.update(playing=True, advanced=time.monotonic())
    state["step"] = 0 if state["step"] >= last else state["step"] + 1


def _pause() -> None:
    st.session_state["playing"] = False


def _move(by: int) -> None:
    go_to(max(st.session_state["step"] + by, 0))


def _player(playback: Playback, timer: float | None) -> None:
    state = st.session_state
    # Other reruns come between the timer's, and must not speed up the playback.
    if timer and state["playing"] and time.monotonic() - state["advanced"] > timer / 2:
        state.update(step=state["step"] + 1, advanced=time.monotonic())
    if state.get("step", 0) > playback.last or (timer and state["step"] == playback.last):
        go_to(playback.last)
    if state["playing"] != bool(timer):
        st.rerun()  # only a full run starts or stops the timer

    position = _controls(playback)
    with st.container(key="narration"):
        warning = over_budget(playback)
        flag = f" :orange-background[{warning}]" if warning else ""
        closing = _JUST_ONE_DRAW if position == playback.last else ""
        st.markdown(for_markdown(narrate(playback, position)) + closing + flag)
    # build.css fits the pictures' heights to the screen.
    picture, side = st.columns([3, 2])
    with picture:
        live_chart(build_scatter(playback, position), "build_scatter")
        sample_caption(len(playback.shown), playback.n_rows)
    with side:
        layout = snapshot_at(playback, position)
        with st.container(key="tree_frame", height=310, border=False):
            st.graphviz_chart(growing_tree(layout), width="stretch", height="stretch")
        st.markdown(build_progress(playback, position), unsafe_allow_html=True)  # numbers only
        if layout.levels:
            first, last = layout.levels
            st.caption(f"The tree is large: this is one branch, at depths {first} to {last}.")


def _controls(playback: Playback) -> int:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Back", icon=":material/skip_previous:", on_click=_move, args=(-1,))
        label, icon = ("Pause", "pause") if st.session_state["playing"] else ("Play", "play_arrow")
        act = _pause if st.session_state["playing"] else partial(_play, playback.last)
        st.button(label, icon=f":material/{icon}:", on_click=act, type="primary", width=96)
        st.button("Next", icon=":material/skip_next:", on_click=_move, args=(1,))
        position = st.slider(
            "Step",
            0,
            playback.last,
            FIRST_CUT,
            **bound_to_url("step"),
            label_visibility="collapsed",
            on_change=_pause,
        )
        formula = st.popover(
            "Formula", icon=":material/function:", key="formula", on_change="rerun"
        )
        if formula.open:
            with formula:
                show_formula(playback, position)
    return position
