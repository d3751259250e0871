"""One run of the search: kick the tree, settle it, and keep it or go back.

The whole run is one call without the GIL, so a busy app cannot slow it by holding that lock.
"""

from typing import NamedTuple

import numpy as np

from explainer.builders.search.descent import polish
from explainer.builders.search.objective import mean_conditions, move_centers, tree_cost
from explainer.builders.search.perturbation import REGROW, kick, random_kick
from explainer.builders.search.resizing import add_leaf, drop_leaves, fill_clusters
from explainer.builders.search.state import (
    Board,
    Nodes,
    copy_subtree,
    count_leaves,
    link,
    prune,
    route,
)
from explainer.utils.jit import helper, kernel

# The score is the cost times 1 plus these charges, which settle near-ties for the simpler tree.
LEAF_CHARGE = 1e-3  # for every k leaves
CONDITION_CHARGE = 2e-3  # for each condition in the average row's rule

_ROUGH, _FINE = 1e-3, 1e-4  # a descent ends when a round gains less than this share of the cost
_WITHIN_REACH = 1.005  # of the target; a full tree that is costlier is not worth resizing
_STEP_OVERHEAD = 20_000  # in work


class Terms(NamedTuple):
    budget: int
    floor: float  # added to the cost, so that the charges count even when that is zero
    work: int  # the run ends when the board's counter reaches this
    heat: float  # the typical share by which a step may worsen the score at first; it falls to zero


@kernel
def run_chain(
    board: Board, rng: np.random.Generator, terms: Terms, start: Nodes, afresh: bool
) -> tuple[float, Nodes]:
    """The best tree met on the way from `start`, and its score.

    With `afresh`, only the clusters of `start` count: a new tree is grown for the board's centers.
    """
    best, current = board.draft.copy(), board.draft.copy()
    best_score = current_score = np.inf
    load(board, start)
    begun = False
    while not begun or (board.work[0] < terms.work and best_score > 0):
        if begun or not afresh:
            prune(board)
            move_centers(board)
        if begun or afresh:
            kind, node = random_kick(board, rng) if begun else (REGROW, 0)
            kick(board, rng, kind, node)
        board.work[0] += _STEP_OVERHEAD
        heat = terms.heat * max(0.0, 1 - board.work[0] / terms.work)
        target = current_score * (1 - heat * np.log(1 - rng.random()))
        score, begun = _settle(board, rng, terms, target), True
        if score > target:
            load(board, current[: current[0].span])
            continue
        current_score = score
        copy_subtree(board.nodes, 0, current, 0)
        if score < best_score:
            best_score = score
            copy_subtree(board.nodes, 0, best, 0)
    return best_score, best


@helper
def load(board: Board, tree: Nodes) -> None:
    """Put a tree on the board. Only its features, cuts and clusters are read."""
    nodes, order = board.nodes, board.order
    for node in range(len(tree)):
        nodes[node] = tree[node]
    link(nodes, len(tree))
    for row in range(len(order)):
        order[row] = row
    nodes[0].start, nodes[0].stop = 0, len(order)
    board.work[0] += route(board.codes, nodes, 0, order, board.spare)


@helper
def _settle(board: Board, rng: np.random.Generator, terms: Terms, target: float) -> float:
    """Descend to a local optimum within the budget and return its score, or give up early."""
    nodes = board.nodes
    fill_clusters(board, rng)
    bound = target / _surcharge(board) - terms.floor
    cost = polish(board, _ROUGH, bound)
    if count_leaves(nodes) >= terms.budget and cost > bound * _WITHIN_REACH:
        return np.inf
    least_gain = LEAF_CHARGE / len(board.loss) * (cost + terms.floor)
    drop_leaves(board, terms.budget, least_gain)
    move_centers(board)
    while count_leaves(nodes) < terms.budget and add_leaf(board, rng, least_gain):
        move_centers(board)
    polish(board, _FINE, bound)
    if fill_clusters(board, rng):
        drop_leaves(board, terms.budget, least_gain)
        move_centers(board)
    return (tree_cost(board) + terms.floor) * _surcharge(board)


@helper
def _surcharge(board: Board) -> float:
    for_leaves = LEAF_CHARGE / len(board.loss) * count_leaves(board.nodes)
    return 1 + for_leaves + CONDITION_CHARGE * mean_conditions(board)
