"""Each step's controls and live picture. A scene returns the facts that fill the step's text."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from explainer.charts import lesson_figures as pictures
from explainer.teaching.instances.sweeps import FIRST_GRID, FIRST_TRAP
from explainer.teaching.lesson import facts, leaf_counts, separation
from explainer.teaching.lesson.example import TICK, LessonExample, cuts_of
from explainer.teaching.lesson.script import Facts
from explainer.ui.limits.greedy_trap_tabs import cached_bait_cuts, show_bait_pictures
from explainer.ui.limits.instance_controls import gap_slider
from explainer.ui.limits.lower_bound_tabs import show_cut_pictures
from explainer.ui.widgets import (
    charts_side_by_side,
    control_row,
    main_chart,
    persistent,
    tree_diagram,
)
from explainer.utils.arrays import Floats

_DISTANCES = np.geomspace(0.01, 1, 41)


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
    most = len(cuts_of(example.tree))
    n_cuts = st.slider("Cuts", 1, most, 2, **persistent("lesson_cuts"))
    boxes, diagram = st.columns(2)
    with boxes:
        main_chart(pictures.growing_boxes(example, n_cuts), "lesson_boxes")
    with diagram:
        tree_diagram(pictures.growing_diagram(example, n_cuts))
    return facts.tree(example)


def _price(example: LessonExample) -> Facts:
    tree = example.tree
    with control_row():
        node = st.selectbox(
            "Cut",
            cuts_of(tree),
            format_func=lambda node: facts.question(example, tree, node),
            width=260,
            **persistent("lesson_node"),
        )
        places, _ = example.price_curve(tree, node)
        place = _place_slider(places, example.place_of(tree, node), f"lesson_place_{node}")
    moved = example.moved(tree, node, place)
    charts_side_by_side(
        (3, 2),
        lesson_moved=pictures.moved_cut(example, moved, node),
        lesson_price=pictures.price_curve(example, moved, node),
    )
    return facts.price(example, moved)


def _separated(example: LessonExample) -> Facts:
    with control_row():
        cut = separation.first_cut(example, *_chosen_cut(example), epsilon=0)
    main_chart(pictures.separated_rows(example, cut), "lesson_separated")
    return facts.separated(example, cut)


def _strip(example: LessonExample) -> Facts:
    with control_row():
        chosen = _chosen_cut(example)
        epsilon = _epsilon_slider()
        on = st.toggle("Sharing", True, **persistent("lesson_sharing"))
    plain, sharing = (separation.first_cut(example, *chosen, width) for width in (0, epsilon))
    main_chart(pictures.separated_rows(example, sharing if on else plain), "lesson_separated")
    return facts.strip(example, plain, sharing)


def _chance(example: LessonExample) -> Facts:
    chances = separation.chances_by_distance(example.centers, _epsilon_slider(), _DISTANCES)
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


def _limit(_: LessonExample) -> Facts:
    grid = FIRST_GRID.build()
    gap = gap_slider(grid, "lesson_gap")
    show_cut_pictures(grid, gap)
    return facts.limit(grid, gap)


def _chosen_cut(example: LessonExample) -> tuple[int, float]:
    """The same controls on two steps, so that both show the same cut."""
    feature = st.selectbox(
        "Cut on",
        range(len(example.features)),
        format_func=lambda index: example.features[index].name,
        width=190,
        **persistent("lesson_feature"),
    )
    places = example.places(feature, example.centers)
    start = separation.costliest_place(example, feature)
    return feature, example.scaled(feature, _place_slider(places, start, f"lesson_cut_{feature}"))


def _place_slider(places: Floats, start: float, key: str) -> float:
    low, high = float(places[0]), float(places[-1])
    return st.slider("Threshold", low, high, start, TICK, "%.1f", **persistent(key))


def _epsilon_slider() -> float:
    return st.slider("Strip width (ε)", 0.05, 0.4, 0.2, 0.05, **persistent("lesson_epsilon"))


SCENES: dict[str, Callable[[LessonExample], Facts]] = {
    "border": _border,
    "tree": _tree,
    "price": _price,
    "separated": _separated,
    "strip": _strip,
    "chance": _chance,
    "leaves": _leaves,
    "greedy": _greedy,
    "limit": _limit,
}
