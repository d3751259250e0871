"""The scenes in which the learner drags a cut. The picture and the text follow the drag."""

from collections.abc import Sequence

import streamlit as st

from explainer.charts import lesson_figures as pictures
from explainer.charts.board import Board
from explainer.charts.hard_instances import first_cuts, grid_cut, grid_track
from explainer.teaching.instances.sweeps import FIRST_GRID
from explainer.teaching.lesson import facts, separation
from explainer.teaching.lesson.example import LessonExample, cuts_of
from explainer.teaching.lesson.script import Facts
from explainer.ui.board_widget import new_gestures, show_board
from explainer.ui.browser_code import load_plotly
from explainer.ui.widgets import control_row, persistent, stretch_container

_TREE, _ROOT, _GRID = "lesson_tree_cuts", "lesson_root_cut", "lesson_grid_cut"
_MOVED = "lesson_moved_tree"  # and the node that was dragged last


def price(example: LessonExample) -> Facts:
    moved, node = st.session_state.get(_MOVED, (example.tree, 0))
    for gesture in new_gestures(_TREE):
        # The browser may not know yet that another cut is in the way.
        if gesture.value in example.free_places(moved, gesture.target):
            moved, node = example.moved(moved, gesture.target, gesture.value), gesture.target
            st.session_state[_MOVED] = moved, node
    tracks = [pictures.tree_track(example, moved, each) for each in cuts_of(moved)]
    board = Board(pictures.moved_cuts(example, moved), tracks, follows=True)
    _show(_TREE, board, [Board(pictures.price_curve(example, moved, node))])
    st.button(
        "Put the cuts back",
        on_click=st.session_state.pop,
        args=(_MOVED, None),
        disabled=moved is example.tree,
        type="tertiary",
        icon=":material/undo:",
    )
    return facts.price(example, moved)


def separated(example: LessonExample) -> Facts:
    cut = separation.first_cut(example, *_chosen_cut(example), epsilon=0)
    _show_first_cut(example, cut)
    return facts.separated(example, cut)


def strip(example: LessonExample) -> Facts:
    with control_row():
        chosen = _chosen_cut(example)
        epsilon = epsilon_slider()
        on = st.toggle("Sharing", True, **persistent("lesson_sharing"))
    plain, sharing = (separation.first_cut(example, *chosen, width) for width in (0, epsilon))
    _show_first_cut(example, sharing if on else plain)
    return facts.strip(example, plain, sharing)


def limit(_: LessonExample) -> Facts:
    grid = FIRST_GRID.build()
    gap = int(_dragged(_GRID).get(0, grid.steps // 2))
    # A board has room for one line of legend, and the text says what the grey dots are.
    picture = grid_cut(grid, gap).update_traces(showlegend=False, selector={"name": "center"})
    board = Board(picture, [grid_track(grid, gap)], follows=True)
    _show(_GRID, board, [Board(first_cuts(grid, gap))])
    return facts.limit(grid, gap)


def epsilon_slider() -> float:
    first = separation.FIRST_EPSILON
    return st.slider("Strip width (ε)", 0.05, 0.4, first, 0.05, **persistent("lesson_epsilon"))


def _chosen_cut(example: LessonExample) -> tuple[int, float]:
    """The same control and board on two steps, so that both show the same cut."""
    feature = st.segmented_control(
        "Cut on",
        range(len(example.features)),
        default=0,
        required=True,
        format_func=lambda index: example.features[index].name,
        **persistent("lesson_feature"),
    )
    place = _dragged(_ROOT).get(feature)
    if place is None:
        place = separation.costliest_place(example, feature)
    return feature, example.scaled(feature, place)


def _show_first_cut(example: LessonExample, cut: separation.FirstCut) -> None:
    tracks = [pictures.root_track(example, cut)]
    _show(_ROOT, Board(pictures.separated_rows(example, cut), tracks, follows=True))


def _dragged(key: str) -> dict[int, float]:
    """Where each cut of a board was dragged to, by its target."""
    places = st.session_state.setdefault(f"{key}_places", {})
    places.update({gesture.target: gesture.value for gesture in new_gestures(key)})
    return places


def _show(key: str, board: Board, beside: Sequence[Board] = ()) -> None:
    load_plotly()
    boards = {key: board} | {f"{key}_beside": each for each in beside}
    for column, name in zip(st.columns([3, 2][: len(boards)]), boards, strict=True):
        with column, stretch_container(name):
            show_board(boards[name], name)
