"""Beside the learner's board: the price, and on request the methods' trees on the same rows."""

import streamlit as st

from explainer.builders.methods import METHODS
from explainer.charts.board import Board
from explainer.charts.turn_figures import four_trees, price_text
from explainer.tree import Tree
from explainer.ui import compile_status
from explainer.ui.board_widget import show_board
from explainer.ui.turn.game_state import Game
from explainer.utils.text import listing

_HOW = """
1. **Click in a box** to cut it in two. Try to bring the price down to 1, the cost of k-means.
2. **Drag a cut** to move it.
3. **Drag a center**, or **paint** more points, to make a harder puzzle.
"""
_AGAIN = "Another random tree from Divide-and-Share."
_PLAY = "Watch Divide-and-Share make this draw, cut by cut."
_ABOUT = (
    "All have the same rows, centers and budget. **Divide-and-Share** is one random draw that fits "
    "the budget: it sees only the centers. **IMM** separates the fewest rows from their centers at "
    "each cut, and stops at k boxes. **Search** improves many trees, and may move the centers. "
    "The sidebar's limits on rules and segments do not apply here."
)


def show_score(game: Game) -> None:
    attempt, budget = game.attempt, game.budget
    if not attempt.puzzle.k:
        st.info("Paint a few clouds of points: click or drag on the page.", icon=":material/brush:")
        return
    left = budget - attempt.cuts.n_leaves
    with st.container(horizontal=True, wrap=False):
        st.metric("Your price", price_text(attempt.price))
        st.metric("Boxes", f"{attempt.cuts.n_leaves} of {budget}", help="⌊(1+δ)k⌋ are allowed.")
    if left < 0:
        st.warning("You are over the budget. Undo or remove cuts, or raise k or δ.")
    if game.is_revealed:
        _show_rivals(game)
        return
    st.markdown(_HOW if left else "**Your budget is used up.** Drag the cuts to lower the price.")
    if st.button("Reveal the methods' trees", type="primary"):
        game.is_revealed = True
        st.rerun()


def _show_rivals(game: Game) -> None:
    puzzle, (number, run) = game.attempt.puzzle, game.fitting_draw()
    trees = {METHODS["divide_and_share"].title: run.tree}
    if compile_status.is_ready():
        trees |= {METHODS[method].title: game.answer(method) for method in ("imm", "search")}
    with st.container(key="turn_rivals"):
        show_board(Board(four_trees(puzzle, {"You": game.attempt.tree} | trees)), "turn_four")
    st.markdown(_verdict(game, trees), help=_ABOUT)
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Draw again", icon=":material/casino:", help=_AGAIN):
            game.draw = number + 1
            st.rerun()
        if st.button("Play it", icon=":material/play_circle:", help=_PLAY):
            game.is_playing = True
            st.rerun()
        if st.button("Hide"):
            game.is_revealed = False
            st.rerun()


def _verdict(game: Game, trees: dict[str, Tree]) -> str:
    """Prices that read the same are a tie."""
    own, puzzle = game.attempt.price, game.attempt.puzzle
    groups: dict[str, list[str]] = {"beat": [], "tie with": [], "lose to": []}
    for name, tree in trees.items():
        price = puzzle.price(tree)
        is_tie = price_text(price) == price_text(own)
        groups["tie with" if is_tie else "beat" if own < price else "lose to"].append(name)
    return " ".join(f"You {verb} **{listing(names)}**." for verb, names in groups.items() if names)
