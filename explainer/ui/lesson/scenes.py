"""Each step's controls and live picture. A scene returns the facts that fill the step's text."""

from collections.abc import Callable

import streamlit as st

from explainer.charts import lesson_figures as pictures
from explainer.charts.build_story import story_json
from explainer.teaching.instances.sweeps import FIRST_TRAP
from explainer.teaching.lesson import facts, leaf_counts, separation
from explainer.teaching.lesson.example import LessonExample
from explainer.teaching.lesson.growing import growing_story
from explainer.teaching.lesson.script import Facts
from explainer.ui.build.player import show_player
from explainer.ui.lesson import cut_scenes
from explainer.ui.limits.greedy_trap_tabs import cached_bait_cuts, show_bait_pictures
from explainer.ui.widgets import (
    charts_side_by_side,
    control_row,
    main_chart,
    persistent,
)


def _border(example: LessonExample) -> Facts:
    pairs = {
        f"{one + 1} and {other + 1}": (one, other) for one, other in pictures.neighbours(example)
    }
    chosen = st.segmented_control(
        "The border between clusters",
        list(pairs),
        default=next(iter(pairs)),
        required=True,
        **persistent("lesson_border"),
    )
    one, other = pairs[chosen]
    main_chart(pictures.borders(example, one, other), "lesson_borders")
    return facts.border(example, one, other)


def _tree(example: LessonExample) -> Facts:
    show_player(story_json(growing_story(example)), "lesson_player", compact=True)
    return facts.tree(example)


def _chance(example: LessonExample) -> Facts:
    chances = separation.chances_by_distance(example.centers, cut_scenes.epsilon_slider())
    main_chart(pictures.separation_chances(chances), "lesson_chances")
    return facts.chance(chances)


def _leaves(example: LessonExample) -> Facts:
    with st.spinner("Drawing trees…"):
        counts = [leaf_counts.leaf_counts(each) for each in leaf_counts.DELTAS]
    with control_row():
        delta = st.select_slider(
            "Extra leaves (δ)",
            leaf_counts.DELTAS,
            leaf_counts.FIRST_DELTA,
            **persistent("lesson_delta"),
        )
        start = leaf_counts.first_sharing_draw() + 1
        draw = st.number_input(
            "Random tree", 1, leaf_counts.DRAWS, start, width=180, **persistent("lesson_draw")
        )
    run, chosen = leaf_counts.drawn_tree(delta, draw - 1), leaf_counts.leaf_counts(delta)
    charts_side_by_side(
        (3, 2),
        lesson_drawn=pictures.drawn_boxes(example, run),
        lesson_means=pictures.mean_leaves(counts, chosen),
    )
    return facts.leaves(example, run, chosen)


def _greedy(_: LessonExample) -> Facts:
    baits = cached_bait_cuts(FIRST_TRAP)
    taken = st.slider("IMM's cut number", 1, len(baits), **persistent("lesson_bait"))
    show_bait_pictures(FIRST_TRAP, taken)
    return facts.greedy(FIRST_TRAP.build(), baits, taken)


SCENES: dict[str, Callable[[LessonExample], Facts]] = {
    "border": _border,
    "tree": _tree,
    "price": cut_scenes.price,
    "separated": cut_scenes.separated,
    "strip": cut_scenes.strip,
    "chance": _chance,
    "leaves": _leaves,
    "greedy": _greedy,
    "limit": cut_scenes.limit,
}
