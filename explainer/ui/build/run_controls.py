"""Which raw run is played: the draw, the strip's width, and the paper's variants."""

import pandas as pd
import streamlit as st

from explainer.teaching.playback.run_setup import RunSetup
from explainer.ui import session
from explainer.ui.build.player import FIRST_CUT, go_to
from explainer.ui.widgets import bound_to_url, errors_as_messages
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


def show_controls() -> RunSetup:
    st.button(
        "Draw again",
        icon=":material/casino:",
        on_click=_draw_again,
        help="Draw again: grow another random tree on the same centers.",
        key="draw_again",
    )
    st.button(
        "Find a shared center",
        icon=":material/call_split:",
        on_click=_find_sharing,
        help="Find a shared center: draw new trees until a strip contains a center.",
        key="find_sharing",
    )
    with st.popover("More"):
        _choose_strip()
        st.number_input(
            "Draw number",
            1,
            None,
            1,
            help="Draw 1 is chosen to share a center early. Later draws are purely random.",
            on_change=go_to,
            args=(FIRST_CUT,),
            **bound_to_url("draw"),
        )
        st.toggle(
            "Start from (1+δ)k k-means++ centers",
            help="The paper's variant that needs no k-means run. It also has a larger leaf budget.",
            **bound_to_url("seeded"),
        )
    return _setup()


def show_extras(setup: RunSetup, number: int) -> None:
    variants = st.expander(
        "Three ways to measure the finished tree's cost", key="variants", on_change="rerun"
    )
    if variants.open:
        costs = pd.Series(
            setup.variant_costs(number), name="Cost ÷ cost of the reference clustering"
        )
        variants.table(costs.map(lambda cost: rounded(cost, 4)))
        variants.caption(
            "The theorems bound the first. The second is what the other pages call price."
        )


def _choose_strip() -> None:
    strip = st.segmented_control(
        "Strip width",
        _STRIPS,
        default="wide",
        required=True,
        format_func=_STRIPS.__getitem__,
        **bound_to_url("strip"),
    )
    if strip == "own":
        st.number_input("ε", 0.0001, 0.9999, 0.1, 0.05, "%.4f", **bound_to_url("epsilon"))
    st.caption(f"ε sets the strip's width. This one {_GUARANTEES[strip]}", width=340)


def _setup() -> RunSetup:
    state = st.session_state
    epsilon = state["epsilon"] if state["strip"] == "own" else state["strip"]
    return RunSetup(session.study(), session.settings(), epsilon, state["seeded"])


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
