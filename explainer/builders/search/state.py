"""The state that the kernels work on, and the edits that keep it consistent.

A tree is an array of records in pre-order: a node's left child follows it, and its subtree is the
next `span` records. Its rows are `order[start:stop]`. A `node` is a position in that array, and a
`cut` is a bin. A leaf's `mass` is the weight of its rows. Every edit writes a new subtree into
`draft` and then calls `replace_subtree`. No move changes a `pinned` cut, or adds a cut above one.
"""

from typing import Any

import numpy as np
from numba import types
from numba.experimental import structref
from numpy.typing import NDArray

from explainer.utils.arrays import Bools, Floats, Ints
from explainer.utils.jit import helper, inline, kernel

signed: Any = np.intp  # in a kernel, int() leaves an unsigned number unsigned
# Given a plain int constant, numba compiles one more copy of a kernel for that value.
ROOT = FIRST_FEATURE = signed(0)
LEAF = signed(-1)  # a leaf's feature, and the root's parent
UNLIMITED = 1 << 30
_WHOLE_FIELDS = ("feature", "cut", "cluster", "span", "parent", "start", "stop", "pinned")
NODE = np.dtype([*((name, np.intp) for name in _WHOLE_FIELDS), ("mass", np.float64)])
Nodes = Any  # an array of NODE, whose fields a kernel reads as attributes
Codes = NDArray[np.uint16]
Rows = NDArray[np.uint32]  # unsigned, so that indexing skips the test for a negative index


class SearchState(structref.StructRefProxy):
    """One run's tree, centers and scratch space, over n rows, d features and k clusters.

    A function that takes the state may overwrite its scratch arrays, draw from `rng` and add to
    `work`. Its docstring says what else it changes. Costs and gains are in the units of `loss`.
    Only compiled code can read the fields.
    """

    # The sample, which all runs share and none changes.
    codes: Codes  # (d, n): each value's bin; a row goes left when its bin is at most the cut
    n_bins: Ints  # (d,)
    columns: Floats  # (d, n): the values; (0, n) when labels are followed, as centers then stay
    weights: Floats  # (n,)
    groups: Ints  # (d,): cuts on one side of features in the same group are one condition
    # The limits.
    max_conditions: int  # or UNLIMITED
    min_segment: float  # the least weight of a cluster
    min_rule: float  # the least weight of a leaf whose cluster has several
    size_price: float  # the cost that a recut may add per weight that it gives a small cluster
    # The clusters.
    centers: Floats  # (k, d)
    loss: Floats  # (k, n): weight × squared distance; with labels, the weight if misplaced
    member_hashes: Ints  # (k,): a hash of the rows that each center is the mean of
    # The trees. Each array has room for any edit.
    nodes: Nodes  # the tree being edited
    order: Rows  # (n,): its rows, grouped by leaf
    current: Nodes  # the last tree that the annealing accepted
    best: Nodes  # the tree with the lowest score so far
    # Scratch space.
    draft: Nodes
    picked: Rows  # (n,): a list of rows
    spare: Rows  # (n,)
    extra: Floats  # (n,): a change in loss per row
    deltas: Floats  # (n,): a change in loss per picked row
    other: Rows  # (n,): the cluster that each row would have on the other side of a cut
    sides: Rows  # (2, n): each picked row's cluster on the left of a cut, and on its right
    allowed: Bools  # (d, 2): whether a half-space may lie below a cut on a feature, or above it
    features: Ints  # (d,): a list of features
    histogram: Floats  # (4, bins): all zero between uses
    visited: Ints  # a hash table of the contexts in which a node's cut could not be improved
    work: int  # a count of elementary steps; unlike a clock, it gives repeatable results
    rng: np.random.Generator


@structref.register
class _SearchStateType(types.StructRef):
    """numba's type for a SearchState. Calls pass it as one pointer, which keeps the code small."""


structref.define_proxy(SearchState, _SearchStateType, list(SearchState.__annotations__))


def new_state(fields: dict[str, Any]) -> SearchState:
    """The state shares the arrays in `fields`, so the caller sees what the kernels write."""
    # numba types a tuple a hundred times faster if it holds no generator.
    *values, rng = (fields[name] for name in SearchState.__annotations__)
    return _construct(tuple(values), rng)


@kernel
def _construct(values: tuple[Any, ...], rng: np.random.Generator) -> SearchState:
    """If Python called the class directly, every process would compile its constructor."""
    return SearchState(*(values + (rng,)))  # noqa: RUF005, as numba cannot unpack here


@helper
def uniform(state: SearchState) -> float:
    return state.rng.random()


@helper
def total(values: Floats, rows: Rows) -> float:
    result = 0.0
    for row in rows:
        result += values[row]
    return result


@helper
def rows_of(state: SearchState, record: Any) -> Rows:
    return state.order[record.start : record.stop]


@helper
def is_leaf(nodes: Nodes, node: int) -> bool:
    return nodes[node].feature == LEAF


@helper
def is_free_cut(nodes: Nodes, node: int) -> bool:
    return nodes[node].feature != LEAF and not nodes[node].pinned


@helper
def is_spare_leaf(nodes: Nodes, node: int) -> bool:
    """Whether `node` is a leaf that can be removed, together with the cut above it."""
    return node > 0 and nodes[node].feature == LEAF and not nodes[nodes[node].parent].pinned


@helper
def right_child(nodes: Nodes, node: int) -> int:
    return node + 1 + nodes[node + 1].span


@helper
def sibling(nodes: Nodes, node: int) -> int:
    parent = nodes[node].parent
    return right_child(nodes, parent) if node == parent + 1 else parent + 1


@helper
def count_leaves(nodes: Nodes) -> int:
    return (nodes[0].span + 1) // 2


@helper
def mix(digest: int, value: int) -> int:
    """Add a value to a 64-bit hash."""
    digest = (digest + value + 1) * 0x2545F4914F6CDD1D
    return digest ^ (digest >> 29)


@helper
def write_node(nodes: Nodes, at: int, feature: int, cut: int, cluster: int) -> int:
    """Write one record. Returns the next free position, as the two copy functions do."""
    nodes[at].feature, nodes[at].cut, nodes[at].cluster = feature, cut, cluster
    nodes[at].pinned = 0
    return at + 1


@helper
def copy_subtree(source: Nodes, root: int, target: Nodes, at: int) -> int:
    return copy_nodes(source, root, root + source[root].span, target, at)


@helper
def copy_nodes(source: Nodes, first: int, last: int, target: Nodes, at: int) -> int:
    """Copy all but the parents. By field, because numba copies a record one byte at a time."""
    for node in range(first, last):
        old, new = source[node], target[at]
        new.feature, new.cut, new.cluster, new.span = old.feature, old.cut, old.cluster, old.span
        new.start, new.stop, new.mass, new.pinned = old.start, old.stop, old.mass, old.pinned
        at += 1
    return at


@helper
def link(nodes: Nodes, count: int) -> None:
    """Set the span and parent of the first `count` records, from their order."""
    for node in range(count - 1, -1, -1):
        nodes[node].span, nodes[node].parent = 1, LEAF
        if not is_leaf(nodes, node):
            right = right_child(nodes, node)
            nodes[node].span += nodes[node + 1].span + nodes[right].span
            nodes[node + 1].parent = nodes[right].parent = node


@helper
def partition(column: Codes, cut: int, rows: Rows, spare: Rows) -> int:
    """Reorder `rows` in place, with those that go left first, and count these.

    `column` is (n,), and `spare` is overwritten. The loop has no branch to mispredict.
    """
    left = right = np.uint64(0)
    for row in rows:
        below = np.uint64(column[row] <= cut)
        rows[left] = spare[right] = row
        left += below
        right += np.uint64(1) - below
    for i in range(right):
        rows[left + np.uint64(i)] = spare[i]
    return signed(left)


@helper
def route(codes: Codes, nodes: Nodes, root: int, rows: Rows, spare: Rows) -> int:
    """Send the rows of `root` down its subtree. Returns the work that took.

    Reorders `rows` in place, and sets the start and stop of each node below `root`.
    """
    work = 0
    for node in range(root, root + nodes[root].span):
        if not is_leaf(nodes, node):
            here, left, right = nodes[node], nodes[node + 1], nodes[right_child(nodes, node)]
            below = partition(codes[here.feature], here.cut, rows[here.start : here.stop], spare)
            left.start, left.stop = here.start, here.start + below
            right.start, right.stop = here.start + below, here.stop
            work += 2 * (here.stop - here.start) + 40
    return work


@helper
def place_rows(state: SearchState, root: int) -> None:
    """Route the rows of `root` through the state's tree, and weigh the leaves that they reach."""
    nodes = state.nodes
    state.work += route(state.codes, nodes, root, state.order, state.spare)
    for leaf in nodes[root : root + nodes[root].span]:
        if leaf.feature == LEAF:
            leaf.mass = total(state.weights, rows_of(state, leaf))


@helper
def replace_subtree(state: SearchState, node: int, count: int) -> None:
    """Replace the subtree at `node` with the first `count` records of the draft."""
    nodes, draft = state.nodes, state.draft
    start, stop = nodes[node].start, nodes[node].stop
    count = copy_nodes(nodes, node + nodes[node].span, nodes[0].span, draft, count)
    link(nodes, copy_nodes(draft, 0, count, nodes, node))
    nodes[node].start, nodes[node].stop = start, stop
    place_rows(state, node)
    state.work += 10 * nodes[0].span


@inline
def drop_subtree(state: SearchState, node: int) -> None:
    """Remove `node` from the tree. Its sibling replaces the parent and takes over the rows."""
    nodes = state.nodes
    count = copy_subtree(nodes, sibling(nodes, node), state.draft, 0)
    replace_subtree(state, nodes[node].parent, count)


@kernel
def prune(state: SearchState) -> None:
    """Remove each free cut with an empty side, or between two leaves of one cluster."""
    nodes = state.nodes
    for node in range(nodes[0].span - 1, -1, -1):
        if not is_free_cut(nodes, node):
            continue
        left, right = node + 1, right_child(nodes, node)
        alike = nodes[node].span == 3 and nodes[left].cluster == nodes[right].cluster
        if nodes[left].start == nodes[left].stop:
            drop_subtree(state, left)
        elif alike or nodes[right].start == nodes[right].stop:
            drop_subtree(state, right)
