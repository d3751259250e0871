"""The state that the kernels work on, and the edits that keep it consistent.

A tree is an array of records in pre-order: a node's left child follows it, and its subtree is the
next `span` records. Its rows are `order[start:stop]`. Every edit drafts a new subtree and swaps it
in with `replace_subtree`.
"""

from typing import Any

import numpy as np
from numba import types
from numba.experimental import structref
from numpy.typing import NDArray

from explainer.utils.arrays import Floats, Ints
from explainer.utils.jit import helper, inline, kernel

signed: Any = np.intp  # in a kernel, int() leaves an unsigned number unsigned
# Given a plain int constant, numba compiles one more copy of a kernel for that value.
ROOT = FIRST_FEATURE = signed(0)
LEAF = signed(-1)  # a leaf's feature, and the root's parent
NODE = np.dtype(
    [(name, np.intp) for name in ("feature", "cut", "cluster", "span", "parent", "start", "stop")]
)
Nodes = Any  # an array of NODE, whose fields a kernel reads as attributes
Codes = NDArray[np.uint16]
Rows = NDArray[np.uint32]  # unsigned, which spares each look-up a test for negative indices


class SearchState(structref.StructRefProxy):
    """One chain's tree, centers and scratch space, over a sample that all chains share."""

    codes: Codes  # (d, n): each value's bin; a row goes left when its bin is at most the cut
    n_bins: Ints
    columns: Floats  # (d, n): the values; (0, n) when labels are followed, as nothing then moves
    weights: Floats
    centers: Floats  # (k, d)
    loss: Floats  # (k, n): what each row would pay in each cluster
    member_hashes: Ints  # a hash of the rows that each center is the mean of
    nodes: Nodes
    order: Rows
    draft: Nodes
    current: Nodes
    best: Nodes
    picked: Rows  # scratch: a list of rows
    spare: Rows  # scratch for `partition`
    extra: Floats  # scratch: a number for each row
    deltas: Floats  # scratch: a number for each picked row
    histogram: Floats  # scratch: (4, bins)
    visited: Ints  # hashes of the situations in which a node's cut could not be bettered
    work: int  # one counter of elementary steps, which stands in for a clock
    rng: np.random.Generator


@structref.register
class _SearchStateType(types.StructRef):
    """numba's type for a SearchState. Calls pass it as one pointer, which keeps the code small."""


structref.define_proxy(SearchState, _SearchStateType, list(SearchState.__annotations__))


def new_state(fields: dict[str, Any]) -> SearchState:
    return _construct(tuple(fields[name] for name in SearchState.__annotations__))


@kernel
def _construct(values: tuple[Any, ...]) -> SearchState:
    """Called from Python, the class would compile its constructor again in every process."""
    return SearchState(*values)


@helper
def uniform(state: SearchState) -> float:
    return state.rng.random()


@helper
def rows_of(state: SearchState, record: Any) -> Rows:
    return state.order[record.start : record.stop]


@helper
def is_leaf(nodes: Nodes, node: int) -> bool:
    return nodes[node].feature == LEAF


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
    """Fold a value into a 64-bit hash."""
    digest = (digest + value + 1) * 0x2545F4914F6CDD1D
    return digest ^ (digest >> 29)


@helper
def write_node(nodes: Nodes, at: int, feature: int, cut: int, cluster: int) -> int:
    """Returns the next free position, as does `copy_subtree`."""
    nodes[at].feature, nodes[at].cut, nodes[at].cluster = feature, cut, cluster
    return at + 1


@helper
def copy_subtree(source: Nodes, root: int, target: Nodes, at: int) -> int:
    return copy_nodes(source, root, root + source[root].span, target, at)


@helper
def copy_nodes(source: Nodes, first: int, last: int, target: Nodes, at: int) -> int:
    """Field by field, because numba copies a whole record one byte at a time."""
    for node in range(first, last):
        old, new = source[node], target[at]
        new.feature, new.cut, new.cluster, new.span = old.feature, old.cut, old.cluster, old.span
        new.start, new.stop = old.start, old.stop
        at += 1
    return at


@helper
def link(nodes: Nodes, count: int) -> None:
    """Work out every span and parent from the order of inner nodes and leaves."""
    for node in range(count - 1, -1, -1):
        nodes[node].span, nodes[node].parent = 1, LEAF
        if not is_leaf(nodes, node):
            right = right_child(nodes, node)
            nodes[node].span += nodes[node + 1].span + nodes[right].span
            nodes[node + 1].parent = nodes[right].parent = node


@helper
def partition(column: Codes, cut: int, rows: Rows, spare: Rows) -> int:
    """Move the rows that go left to the front, and count them. There is no branch to mispredict."""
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
    """Send the rows of `root` down its subtree, and return the work that took."""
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
def replace_subtree(state: SearchState, node: int, count: int) -> None:
    """Put the first `count` records of the draft in place of the subtree at `node`."""
    nodes, draft = state.nodes, state.draft
    start, stop = nodes[node].start, nodes[node].stop
    count = copy_nodes(nodes, node + nodes[node].span, nodes[0].span, draft, count)
    link(nodes, copy_nodes(draft, 0, count, nodes, node))
    nodes[node].start, nodes[node].stop = start, stop
    state.work += route(state.codes, nodes, node, state.order, state.spare) + 10 * nodes[0].span


@inline
def drop_subtree(state: SearchState, node: int) -> None:
    """Its sibling takes its parent's place, and its rows."""
    nodes = state.nodes
    count = copy_subtree(nodes, sibling(nodes, node), state.draft, 0)
    replace_subtree(state, nodes[node].parent, count)


@kernel
def prune(state: SearchState) -> None:
    """Drop cuts with an empty side, and cuts between two leaves of one cluster."""
    nodes = state.nodes
    for node in range(nodes[0].span - 1, -1, -1):
        if is_leaf(nodes, node):
            continue
        left, right = node + 1, right_child(nodes, node)
        alike = nodes[node].span == 3 and nodes[left].cluster == nodes[right].cluster
        if nodes[left].start == nodes[left].stop:
            drop_subtree(state, left)
        elif alike or nodes[right].start == nodes[right].stop:
            drop_subtree(state, right)
