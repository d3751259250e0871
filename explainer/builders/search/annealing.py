"""Simulated annealing: perturb the tree, descend, then accept the result or go back.

A whole run is one call without the GIL, so other threads of a busy app cannot block it.
"""

from typing import NamedTuple

import numpy as np

from explainer.builders.search.descent import descend
from explainer.builders.search.grower import regrow
from explainer.builders.search.objective import mean_conditions, move_centers, tree_cost
from explainer.builders.search.perturbation import perturb
from explainer.builders.search.resizing import add_leaf, drop_leaves, fill_clusters
from explainer.builders.search.state import (
    ROOT,
    Nodes,
    SearchState,
    copy_nodes,
    copy_subtree,
    count_leaves,
    link,
    prune,
    route,
    uniform,
)
from explainer.utils.jit import helper, inline, kernel

# The score is the cost times 1 plus these penalties, so the simpler tree wins a near tie.
LEAF_PENALTY = 1e-3  # per k leaves
CONDITION_PENALTY = 2e-3  # per condition in the average row's rule

_ROUGH, _FINE = 1e-3, 1e-4  # a descent ends when a round gains less than this share of the cost
_WITHIN_REACH = 1.005  # of the target; a full tree that costs more is not worth resizing
_STEP_OVERHEAD = 20_000  # in units of `state.work`


class AnnealingOptions(NamedTuple):
    budget: int  # the most leaves
    floor: float  # added to the cost, so that the penalties count even when the cost is zero
    work: int  # the run ends when `state.work` reaches this
    temperature: float  # the typical share by which a step may raise the score; falls to zero


@kernel
def anneal(
    state: SearchState, options: AnnealingOptions, start: Nodes, from_centers: bool
) -> tuple[float, int]:
    """Search from the tree `start`, and write the best tree found into `state.best`.

    Returns its score and the work done. With `from_centers`, only the clusters of `start` are used:
    a new tree is grown for their centers.
    """
    best, current = state.best, state.current
    best_score = current_score = np.inf
    load(state, start, len(start))
    started = False
    while not started or (state.work < options.work and best_score > 0):
        if started or not from_centers:
            prune(state)
            move_centers(state)
        if started:
            perturb(state)
        elif from_centers:
            regrow(state, ROOT)
            prune(state)
        state.work += _STEP_OVERHEAD
        temperature = options.temperature * max(0.0, 1 - state.work / options.work)
        target = current_score * (1 - temperature * np.log(1 - uniform(state)))
        score, started = _optimize(state, options, target), True
        if score > target:
            load(state, current, current[0].span)
            continue
        current_score = score
        copy_subtree(state.nodes, 0, current, 0)
        if score < best_score:
            best_score = score
            copy_subtree(state.nodes, 0, best, 0)
    return best_score, state.work


@helper
def load(state: SearchState, tree: Nodes, count: int) -> None:
    """Make the first `count` records the state's tree. Only features, cuts and clusters count."""
    nodes, order = state.nodes, state.order
    link(nodes, copy_nodes(tree, 0, count, nodes, 0))
    for row in range(len(order)):
        order[row] = row
    nodes[0].start, nodes[0].stop = 0, len(order)
    state.work += route(state.codes, nodes, 0, order, state.spare)


@inline
def _optimize(state: SearchState, options: AnnealingOptions, target: float) -> float:
    """Descend to a local optimum within the budget, and return its score.

    Returns infinity early if the score is unlikely to reach `target`.
    """
    nodes = state.nodes
    fill_clusters(state)
    bound = target / _penalty_factor(state) - options.floor
    cost = descend(state, _ROUGH, bound)
    if count_leaves(nodes) >= options.budget and cost > bound * _WITHIN_REACH:
        return np.inf
    min_gain = LEAF_PENALTY / len(state.loss) * (cost + options.floor)
    drop_leaves(state, options.budget, min_gain)
    move_centers(state)
    while count_leaves(nodes) < options.budget and add_leaf(state, min_gain):
        move_centers(state)
    descend(state, _FINE, bound)
    if fill_clusters(state):
        drop_leaves(state, options.budget, min_gain)
        move_centers(state)
    return (tree_cost(state) + options.floor) * _penalty_factor(state)


@helper
def _penalty_factor(state: SearchState) -> float:
    for_leaves = LEAF_PENALTY / len(state.loss) * count_leaves(state.nodes)
    return 1 + for_leaves + CONDITION_PENALTY * mean_conditions(state)
