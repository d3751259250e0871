"""Which run is played: the strip's width, the draw, and the paper's variants."""

import pandas as pd
import streamlit as st

from explainer.export.animation import animation_html
from explainer.teaching.playback.cuts import Playback
from explainer.teaching.playback.run_setup import RunSetup
from explainer.ui import session
from explainer.ui.build.player import FIRST_CUT, go_to
from explainer.ui.visitors import visit
from explainer.ui.widgets import bound_to_url, errors_as_messages, persistent
from explainer.utils.text import count, rounded

_STRIPS = {"wide": "Wide ε", "paper": "Published ε", "own": "Own ε"}
_GUARANTEES = {
    "wide": "keeps the expected number of leaves within (1+δ)k. The cost theorem needs "
    "ε ≤ 1/384, so it is proved for the published ε only.",
    "paper": "keeps the expected number of leaves within (1+δ)k, and the expected cost within "
    "O(log²k · log log k / δ) times the cost with the given centers.",
    "own": "keeps the expected number of leaves within (1+δ)k only if it is at most the wide ε. "
    "The cost theorem needs ε ≤ 1/384.",
}
_SPEEDS = {"Slow": 4.0, "Normal": 2.0, "Fast": 0.6}  # seconds per step


def choose_setup() -> RunSetup:
    """The strip switch, and the setup that it and the options describe."""
    strip = st.segmented_control(
        "Strip width",
        _STRIPS,
        default="wide",
        required=True,
        format_func=_STRIPS.__getitem__,
        label_visibility="collapsed",
        **bound_to_url("strip"),
    )
    if strip == "own":
        st.number_input(
            "ε",
            0.0001,
            0.9999,
            0.1,
            0.05,
            "%.4f",
            label_visibility="collapsed",
            width=130,
            **bound_to_url("epsilon"),
        )
    with st.popover("More", key="extra_options"):
        st.number_input(
            "Draw number", 1, None, 1, on_change=go_to, args=(FIRST_CUT,), **bound_to_url("draw")
        )
        st.toggle(
            "Start from (1+δ)k k-means++ centers",
            help="The paper's variant that needs no k-means run. It also has a larger leaf budget.",
            **bound_to_url("seeded"),
        )
        st.select_slider("Speed", list(_SPEEDS), "Normal", **persistent("speed"))
    setup = _setup()
    _rewind_on_new_centers(setup)
    return setup


def draw_buttons() -> None:
    st.button("Draw again", icon=":material/casino:", on_click=_draw_again)
    st.button(
        "Find a shared center",
        on_click=_find_sharing,
        help="Draw new trees until a strip contains a center.",
    )


def current_playback(setup: RunSetup) -> Playback:
    with st.spinner("Growing the tree…"):
        return setup.playback(st.session_state["draw"])


def seconds_per_step() -> float:
    return _SPEEDS[st.session_state["speed"]]


def show_guarantee(playback: Playback) -> None:
    strip = st.session_state["strip"]
    width = f"**ε = {rounded(playback.run.epsilon)}** sets the strip's width."
    st.container(key="extra_guarantee").caption(f"{width} It {_GUARANTEES[strip]}")


def show_extras(setup: RunSetup, playback: Playback) -> None:
    variants = st.expander(
        "Three ways to measure the finished tree's cost", key="variants", on_change="rerun"
    )
    if variants.open:
        costs = pd.Series(
            setup.variant_costs(playback), name="Cost ÷ cost of the reference clustering"
        )
        variants.table(costs.map(lambda cost: rounded(cost, 4)))
        variants.caption(
            "The theorems bound the first. The second is what the other pages call price."
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download as an animation",
            visit.lend(lambda: animation_html(playback)),
            "divide-and-share.html",
            "text/html",
            icon=":material/download:",
            on_click="ignore",
        )
        st.caption(
            "One HTML file that plays offline. With a sample, this page's address links to "
            "this step. Draw 1 is chosen to share a center early; later draws are purely random."
        )


def _setup() -> RunSetup:
    state = st.session_state
    epsilon = state["epsilon"] if state["strip"] == "own" else state["strip"]
    return RunSetup(session.study(), session.analysis().settings, epsilon, state["seeded"])


def _rewind_on_new_centers(setup: RunSetup) -> None:
    """A step of one tree means nothing in another. A step given in a link is kept."""
    settings = setup.settings
    subject = (session.source().token, settings.choices, settings.k, settings.seed, setup.seeded)
    if st.session_state.setdefault("played", subject) != subject:
        st.session_state["played"] = subject
        go_to(FIRST_CUT)


def _draw_again() -> None:
    st.session_state["draw"] += 1
    go_to(FIRST_CUT)


def _find_sharing() -> None:
    start = st.session_state["draw"]
    with errors_as_messages(), st.spinner("Drawing…"):
        setup = _setup()
        number, cut = setup.draws.next_sharing(start, setup.settings.delta, setup.epsilon)
        tried = count(number - start, "draw")
        if cut is None:
            st.toast(f"None of {tried} shared a center. Widen the strip, or raise k or δ.")
            return
        st.toast(f"It took {tried} to share a center.")
        st.session_state["draw"] = number
        go_to(cut)
