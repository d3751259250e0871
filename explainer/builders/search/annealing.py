"""Simulated annealing: perturb the tree, descend, then accept the result or go back.

A whole run is one call without the GIL, so other threads of a busy app cannot block it.
"""

from typing import NamedTuple

import numpy as np

from explainer.builders.search.conditions import longest_rules
from explainer.builders.search.descent import descend
from explainer.builders.search.grower import regrow
from explainer.builders.search.objective import leaves_per_cluster, move_centers, tree_cost
from explainer.builders.search.perturbation import perturb
from explainer.builders.search.resizing import add_leaf, drop_leaves, fill_clusters
from explainer.builders.search.sizes import cluster_masses, shortfall
from explainer.builders.search.state import (
    ROOT,
    UNLIMITED,
    Nodes,
    SearchState,
    copy_nodes,
    copy_subtree,
    count_leaves,
    is_leaf,
    link,
    place_rows,
    prune,
    uniform,
)
from explainer.utils.jit import helper, inline, kernel

_ROUGH, _FINE = 1e-3, 1e-4  # a descent ends when a round gains less than this share of the cost
_WITHIN_REACH = 1.005  # of the target; a full tree that costs more is not worth resizing
_STEP_OVERHEAD = 20_000  # in units of `state.work`


class AnnealingOptions(NamedTuple):
    budget: int  # the most leaves
    floor: float  # added to the cost, so that the penalties count even when the cost is zero
    # The score is the cost times 1 plus these penalties, so the simpler tree wins a near tie.
    leaf_penalty: float  # per leaf
    condition_penalty: float  # per condition in the average row's rule
    ceiling: float  # a score that no tree within the limits reaches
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
    place_rows(state, ROOT)


@inline
def _optimize(state: SearchState, options: AnnealingOptions, target: float) -> float:
    """Descend to a local optimum within the budget, and return its score.

    Returns infinity early if the score is unlikely to reach `target`.
    """
    nodes = state.nodes
    fill_clusters(state)
    bound = target / _penalty_factor(state, options) - options.floor
    cost = descend(state, _ROUGH, bound, options.floor)
    if count_leaves(nodes) >= options.budget and cost > bound * _WITHIN_REACH:
        return np.inf
    min_gain = options.leaf_penalty * (cost + options.floor)
    drop_leaves(state, options.budget, min_gain)
    if fill_clusters(state):
        drop_leaves(state, options.budget, min_gain)
        move_centers(state)
    while count_leaves(nodes) < options.budget and add_leaf(state, min_gain):
        move_centers(state)
    descend(state, _FINE, bound, options.floor)
    if fill_clusters(state) or state.min_rule > 0:
        drop_leaves(state, options.budget, min_gain)
        move_centers(state)
    score = (tree_cost(state) + options.floor) * _penalty_factor(state, options)
    return score + options.ceiling * _breach(state)


@inline
def _breach(state: SearchState) -> float:
    """0 if no cluster is too small or empty and each pinned cut matters; otherwise 1 or more."""
    nodes, breach = state.nodes, 0.0
    if state.min_segment > 0:
        breach = shortfall(state, cluster_masses(state)) / state.min_segment
    if state.max_conditions != UNLIMITED and len(state.columns):
        for count in leaves_per_cluster(state):
            breach += count == 0
    for node in range(nodes[0].span):
        if nodes[node].pinned and _is_one_cluster(nodes, node):
            breach += 1
    return breach + (breach > 0)


@inline
def _is_one_cluster(nodes: Nodes, root: int) -> bool:
    last_leaf, others = nodes[root + nodes[root].span - 1], 0
    for leaf in range(root, root + nodes[root].span):
        others += is_leaf(nodes, leaf) and nodes[leaf].cluster != last_leaf.cluster
    return others == 0


@helper
def _penalty_factor(state: SearchState, options: AnnealingOptions) -> float:
    nodes, lengths = state.nodes, longest_rules(state)
    conditions = mass = 0.0
    for leaf in range(len(lengths)):
        if is_leaf(nodes, leaf):
            conditions += nodes[leaf].mass * lengths[leaf]
            mass += nodes[leaf].mass
    for_leaves = options.leaf_penalty * count_leaves(nodes)
    return 1 + for_leaves + options.condition_penalty * conditions / mass
