"""Random changes that move a tree out of a local optimum."""

from explainer.builders.search.descent import cheapest_cluster, recut, recut_range
from explainer.builders.search.grower import regrow
from explainer.builders.search.objective import move_centers, tree_cost
from explainer.builders.search.resizing import add_leaf
from explainer.builders.search.state import (
    FIRST_FEATURE,
    LEAF,
    SearchState,
    copy_subtree,
    drop_subtree,
    is_free_cut,
    is_leaf,
    is_spare_leaf,
    prune,
    replace_subtree,
    rows_of,
    signed,
    uniform,
    write_node,
)
from explainer.utils.jit import helper, inline

_KINDS = 8
DROP, ADD, ROTATE, RANDOM_CUT, REASSIGN_LEAF, REASSIGN_CLUSTER, REGROW, NEW_FEATURE = range(_KINDS)


@inline
def perturb(state: SearchState) -> None:
    """Change the tree at random. It may end up over the budget, or with empty clusters."""
    kind, node = _random_perturbation(state)
    if kind == DROP:
        drop_subtree(state, node)
    elif kind == ADD:
        for _ in range(1 + _random_below(state, 3)):
            add_leaf(state, 0.0)
    elif kind == REGROW:
        regrow(state, node)
    elif REASSIGN_LEAF <= kind <= REASSIGN_CLUSTER:
        _reassign(state, node, kind == REASSIGN_CLUSTER)
    else:
        if kind == NEW_FEATURE:
            banned = state.nodes[node].feature
            recut(state, node, FIRST_FEATURE, len(state.codes), banned, tree_cost(state))
            move_centers(state)
        else:
            _lift_cut(state, node, kind == ROTATE)
        _adapt_below(state, node)
    prune(state)


@helper
def _random_perturbation(state: SearchState) -> tuple[int, int]:
    """A kind of perturbation, and a node that it applies to."""
    nodes, free_cuts = state.nodes, 0
    for node in range(nodes[0].span):
        free_cuts += is_free_cut(nodes, node)
    kind = _random_below(state, _KINDS) if free_cuts else RANDOM_CUT
    while True:
        node = _random_below(state, nodes[0].span)
        if kind == RANDOM_CUT:
            applies = nodes[node].stop > nodes[node].start and not nodes[node].pinned
        elif kind == DROP:
            applies = is_spare_leaf(nodes, node)
        elif REASSIGN_LEAF <= kind <= REASSIGN_CLUSTER:
            applies = is_leaf(nodes, node)
        else:
            applies = is_free_cut(nodes, node)
        if applies:
            return kind, node


@helper
def _random_below(state: SearchState, limit: int) -> int:
    return int(uniform(state) * limit)


@inline
def _lift_cut(state: SearchState, node: int, borrowed: bool) -> None:
    """Put a cut above `node`, with a copy of its subtree on each side.

    A `borrowed` cut comes from lower in the subtree, which rotates the tree. Any other cut passes
    through a random row.
    """
    nodes, here = state.nodes, state.nodes[node]
    feature = _random_below(state, len(state.codes))
    row = state.order[here.start + _random_below(state, here.stop - here.start)]
    cut = signed(state.codes[feature, row])
    if borrowed and here.span > 3:
        donor = node
        while donor == node or is_leaf(nodes, donor):
            donor = node + _random_below(state, here.span)
        feature, cut = nodes[donor].feature, nodes[donor].cut
    size = write_node(state.draft, 0, feature, cut, LEAF)
    size = copy_subtree(nodes, node, state.draft, copy_subtree(nodes, node, state.draft, size))
    replace_subtree(state, node, size)


@inline
def _adapt_below(state: SearchState, node: int) -> None:
    """Fit the subtrees to a forced cut, so that the descent does not just undo it."""
    nodes = state.nodes
    if nodes[node].span == 3 and nodes[node + 1].cluster == nodes[node + 2].cluster:
        for _ in range(2):
            add_leaf(state, 0.0)
    else:
        recut_range(state, node + 1, node + nodes[node].span, tree_cost(state))


@helper
def _reassign(state: SearchState, leaf: int, whole_cluster: bool) -> None:
    """Move a leaf, or every leaf of its cluster, to its next best cluster."""
    nodes, cluster = state.nodes, state.nodes[leaf].cluster
    for node in range(nodes[0].span):
        here = nodes[node]
        if node == leaf or (whole_cluster and here.feature == LEAF and here.cluster == cluster):
            rows = rows_of(state, here)
            here.cluster = cheapest_cluster(state.loss, rows, cluster, False)
