"""What the Build page can show. A mode adds its controls to the header, and draws the rest."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from explainer import warmup
from explainer.builders.divide_and_share import Epsilon
from explainer.builders.methods import METHODS
from explainer.charts.build_story import story_json
from explainer.compare.bridge import bridge
from explainer.export.animation import animation_html
from explainer.study import Analysis
from explainer.teaching.playback.run_setup import RunSetup
from explainer.teaching.playback.run_story import run_story
from explainer.teaching.playback.story import Story
from explainer.teaching.playback.tree_story import story_in_use
from explainer.ui import session
from explainer.ui.build import run_controls
from explainer.ui.build.player import FIRST_CUT, go_to, show_player
from explainer.ui.turn.your_turn import show_your_turn
from explainer.ui.visitors import visit
from explainer.utils.cache import cached


def _raw_run(header: DeltaGenerator) -> None:
    with header:
        st.space("stretch")
        setup = run_controls.show_controls()
    number, settings = st.session_state["draw"], setup.settings
    choices = setup.study.for_matrix(settings.choices)
    _rewind_on_change("run", choices, settings.k, settings.seed, setup.seeded)
    analysis = session.analysis()
    with st.spinner("Growing the tree…"):
        story, text = _drawn(analysis, setup.epsilon, setup.seeded, number, warmup.is_warm())
    show_player(text, "player", linked_step=True)
    with st.container(key="extra_build"):
        run_controls.show_extras(setup, number)
        _offer_animation(story, "divide-and-share.html")


def _tree_in_use(header: DeltaGenerator) -> None:
    analysis = session.analysis()
    maker = METHODS[analysis.settings.method].title + ", then edited" * analysis.model.edited
    header.caption(f"Made by {maker}. It is the tree on the other pages.")
    _rewind_on_change("tree", session.study().for_fit(analysis.settings))
    story, text = _in_use(analysis)
    show_player(text, "player", linked_step=True)
    with st.container(key="extra_build"):
        _offer_animation(story, "tree-in-use.html")


MODES: dict[str, Callable[[DeltaGenerator], None]] = {
    "Divide-and-Share": _raw_run,
    "Tree in use": _tree_in_use,
    "Your turn": show_your_turn,
}


@cached(size=4)
def _drawn(
    analysis: Analysis, epsilon: Epsilon, seeded: bool, number: int, can_search: bool
) -> tuple[Story, str]:
    setup = RunSetup(session.study(), analysis.settings, epsilon, seeded)
    playback = setup.playback(number)
    ending = bridge(setup, playback.run, analysis, can_search)
    story = replace(run_story(playback, analysis.model.colour), ending=ending)
    return story, story_json(story)


@cached(size=1)
def _in_use(analysis: Analysis) -> tuple[Story, str]:
    story = story_in_use(analysis)
    return story, story_json(story)


def _rewind_on_change(*subject: Hashable) -> None:
    """A step of one tree means nothing in another. A step given in a link is kept."""
    played = (session.source().token, *subject)
    if st.session_state.setdefault("played", played) != played:
        st.session_state["played"] = played
        go_to(FIRST_CUT)


def _offer_animation(story: Story, file_name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download as an animation",
            visit.lend(lambda: animation_html(story)),
            file_name,
            "text/html",
            icon=":material/download:",
            on_click="ignore",
        )
        st.caption(
            "One HTML file that plays offline. With a sample, this page's address links to this "
            "step. The arrow keys and a presentation remote work in both."
        )
