"""The board on which the learner cuts, and its tools."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from explainer.charts.build_story import story_json
from explainer.charts.turn_figures import Tool, learners_board
from explainer.study import Study
from explainer.teaching.turn.attempt import MAX_CENTERS
from explainer.teaching.turn.rivals import draw_story
from explainer.teaching.turn.sheet import MAX_ROWS, Sheet, first_axes
from explainer.ui import session
from explainer.ui.board_widget import new_gestures, show_board
from explainer.ui.browser_code import load_plotly
from explainer.ui.build.player import show_player
from explainer.ui.turn.game_state import Game
from explainer.ui.turn.score_panel import show_score
from explainer.ui.widgets import fine_print, persistent
from explainer.utils.cache import Cache, cached
from explainer.utils.sampling import PLOTTED_ROWS

_BOARD = "turn_board"
_TOOLS: dict[Tool, str] = {
    0: ":material/border_vertical: Vertical cut",
    1: ":material/border_horizontal: Horizontal cut",
    "paint": ":material/brush: Paint",
}


def show_your_turn(header: DeltaGenerator) -> None:
    with header:
        st.space("stretch")
        game = _chosen_game()
    for gesture in new_gestures(_BOARD):
        game.apply(gesture)
    if game.is_playing and game.attempt.puzzle.k:
        _play_draw(game)
        return
    load_plotly()
    with st.container(horizontal=True, vertical_alignment="center"):
        tool = _tools(game)
    with st.container(key="turn_stage"):
        board, score = st.columns([3, 2], gap="medium")
    with board:
        show_board(learners_board(game.attempt, tool, game.budget), _BOARD)
    with score:
        show_score(game)
    fine_print("turn", _about(game))


def _play_draw(game: Game) -> None:
    back = partial(setattr, game, "is_playing", False)
    st.button("Back to your cuts", icon=":material/arrow_back:", on_click=back)
    story = draw_story(game.attempt.puzzle, game.fitting_draw()[1], game.budget)
    show_player(story_json(story), "turn_player")


def _chosen_game() -> Game:
    """One game for each pair of columns and one for the blank page, so that none is lost."""
    settings, source = session.settings(), session.source()
    matrix = source.study.matrix(settings.choices)
    names = [feature.name for feature in matrix.preparation.features]
    has_two = len(names) > 1
    is_blank = st.toggle(
        "Blank page",
        not has_two,
        disabled=not has_two,
        help="Paint points of your own." + " The table has only one column." * (not has_two),
        on_change=st.session_state.update,
        args=({"turn_tool": 0},),
        **persistent(f"turn_blank_{has_two}"),
    )
    if is_blank:
        if "turn_painting" not in st.session_state:
            st.session_state["turn_painting"] = Game.on(Sheet.blank(), settings)
        game = st.session_state["turn_painting"]
    else:
        x, y = _choose_axes(names, first_axes(matrix), f"{source.token}_{hash(tuple(names))}")
        game = _games(source.study).get(
            (source.study.for_matrix(settings.choices), names[x], names[y]),
            lambda: Game.on(Sheet.of(matrix, x, y), settings),
        )
    game.follow(settings)
    return game


@cached(size=1)
def _games(study: Study) -> Cache:
    return Cache(size=8)


def _choose_axes(names: list[str], ranked: list[int], view: str) -> tuple[int, int]:
    choose = partial(st.selectbox, format_func=names.__getitem__)
    with st.popover("Columns"):
        x = choose("Horizontal", range(len(names)), ranked[0], **persistent(f"turn_x_{view}"))
        others = [index for index in range(len(names)) if index != x]
        first = others.index(next(index for index in ranked if index != x))
        y = choose("Vertical", others, first, **persistent(f"turn_y_{view}"))
    return x, y


def _tools(game: Game) -> Tool:
    attempt = game.attempt
    if not attempt.puzzle.k:  # there is nothing to cut yet
        st.session_state["turn_tool"] = "paint"
    tool = st.segmented_control(
        "Tool",
        _TOOLS,
        default=0,
        required=True,
        format_func=_TOOLS.__getitem__,
        label_visibility="collapsed",
        **persistent("turn_tool"),
    )
    st.button("Undo", icon=":material/undo:", on_click=game.undo, disabled=len(game.history) < 2)
    with st.popover("Reset"):
        st.button("Remove the cuts", on_click=game.clear_cuts, disabled=attempt.cuts.n_leaves < 2)
        st.button(
            "Put the centers back",
            on_click=game.reset_centers,
            disabled=not attempt.puzzle.has_moved_centers,
        )
        st.button(
            "Remove the painted points",
            on_click=game.erase_paint,
            disabled=not attempt.puzzle.sheet.n_painted,
        )
    return tool


def _about(game: Game) -> str:
    puzzle = game.attempt.puzzle
    sheet, parts = puzzle.sheet, ["Each box joins the center that is nearest to its average."]
    if len(sheet.X) > sheet.n_painted:
        parts.append(
            f"k-means ran again on these two columns alone, with up to {PLOTTED_ROWS:,} rows, so "
            "the prices differ from those on other pages."
        )
    if 0 < puzzle.k < game.settings.k:
        why = "the most on this page" if puzzle.k == MAX_CENTERS else "since few of the rows differ"
        parts.append(f"k is {puzzle.k} here, {why}.")
    if len(sheet.X) >= MAX_ROWS:
        parts.append(f"The page is full, at {MAX_ROWS:,} points.")
    return " ".join(parts)
