"""The length of the rules, and the cuts that keep each rule within its limit.

A condition is a group of features and a side, numbered 2 × group, plus 1 for the right side.
"""

import numpy as np

from explainer.builders.search.state import LEAF, UNLIMITED, SearchState, is_leaf, right_child
from explainer.utils.arrays import Bools, Ints
from explainer.utils.jit import helper, kernel


@helper
def _mark_rule(state: SearchState, node: int, skipped: int, marks: Ints) -> int:
    """Count the conditions above `node`, and set their entries in `marks` (2d,) to `node` + 1.

    The cut at `skipped` is left out.
    """
    nodes, below, length = state.nodes, node, 0
    while below:
        parent = nodes[below].parent
        if parent != skipped:
            condition = 2 * state.groups[nodes[parent].feature] + (below != parent + 1)
            length += marks[condition] != node + 1
            marks[condition] = node + 1
        below = parent
    return length


@kernel
def longest_rules(state: SearchState) -> Ints:
    """Per node, the conditions in the longest rule below it. For a leaf, that is its own rule."""
    nodes, marks = state.nodes, np.zeros(2 * len(state.codes), dtype=np.intp)
    longest = np.zeros(nodes[0].span, dtype=np.intp)
    for node in range(len(longest) - 1, -1, -1):
        if is_leaf(nodes, node):
            longest[node] = _mark_rule(state, node, LEAF, marks)
        else:
            longest[node] = max(longest[node + 1], longest[right_child(nodes, node)])
    return longest


@kernel
def allow_cuts(state: SearchState, node: int, is_new: bool) -> None:
    """Fill `state.allowed` with the cuts that make no rule too long.

    The cut replaces that of `node`, and its half-space goes to the left subtree. Or it `is_new`:
    it goes above `node`, and its half-space becomes a leaf.
    """
    nodes, allowed = state.nodes, state.allowed
    for feature in range(len(allowed)):
        allowed[feature, 0] = allowed[feature, 1] = True
    if state.max_conditions == UNLIMITED:
        return
    marks = np.zeros(2 * len(allowed), dtype=np.intp)
    for end in range(node, node + nodes[node].span):
        is_new_leaf = is_new and end == node  # which has the conditions of `node`
        if not (is_new_leaf or is_leaf(nodes, end)):
            continue
        if _mark_rule(state, end, LEAF if is_new else node, marks) < state.max_conditions:
            continue
        # A rule at its limit can only repeat a condition that it has.
        inside = is_new_leaf if is_new else end < right_child(nodes, node)
        outside = is_leaf(nodes, end) if is_new else not inside
        _keep_marked(state, marks, end + 1, inside, outside, allowed)
        state.work += 2 * len(allowed)


@helper
def _keep_marked(
    state: SearchState, marks: Ints, mark: int, inside: bool, outside: bool, allowed: Bools
) -> None:
    """Keep the cuts that add no condition to a rule `inside` the half-space, or `outside` it."""
    for feature in range(len(allowed)):
        for side in range(2):
            has_own = marks[2 * state.groups[feature] + side] == mark
            has_other = marks[2 * state.groups[feature] + 1 - side] == mark
            allowed[feature, side] &= (has_own or not inside) and (has_other or not outside)
