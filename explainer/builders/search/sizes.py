"""The weight of the clusters, and the cuts that keep each cluster above its limit."""

import numpy as np

from explainer.builders.search.state import LEAF, SearchState, signed
from explainer.utils.arrays import Floats
from explainer.utils.jit import helper, kernel


@kernel
def cluster_masses(state: SearchState) -> Floats:
    masses = np.zeros(len(state.loss))
    for leaf in state.nodes[: state.nodes[0].span]:
        if leaf.feature == LEAF:
            masses[leaf.cluster] += leaf.mass
    return masses


@helper
def lacking(state: SearchState, mass: float) -> float:
    """How far a cluster of this weight is from its limit. A label may also get no rows at all."""
    missing = max(state.min_segment - mass, 0.0)
    return missing if len(state.columns) else min(missing, max(mass - 1e-9 * missing, 0.0))


@helper
def is_needed(state: SearchState, cluster_mass: float, leaf_mass: float) -> bool:
    """Whether a cluster would be too small without one of its leaves."""
    return state.min_segment > 0 and lacking(state, cluster_mass - leaf_mass) > 0


@helper
def shortfall(state: SearchState, masses: Floats) -> float:
    missing = 0.0
    for mass in masses:
        missing += lacking(state, mass)
    return missing


@helper
def is_short(state: SearchState) -> bool:
    return state.min_segment > 0 and shortfall(state, cluster_masses(state)) > 0


@kernel
def best_sized_cut(
    state: SearchState, count: int, on_left: int, feature: int, flipped: bool, price: float
) -> tuple[float, int]:
    """`best_cut` on one feature and side, with `price` added per weight that the clusters lack.

    Of the first `count` picked rows, the first `on_left` are now in the half-space. `sides` has
    each one's cluster inside it and outside it. Returns the sum and the cut.
    """
    rows, weights, sides, column = state.picked, state.weights, state.sides, state.codes[feature]
    masses, n_bins = cluster_masses(state), state.n_bins[feature]
    # A linked list of the rows in each bin. Positions count from 1, so that 0 ends a list.
    first, following = np.zeros(n_bins, dtype=np.uint32), state.spare
    for i in range(count):
        following[i], first[column[rows[i]]] = first[column[rows[i]]], i + 1
        if i < on_left:
            masses[sides[0, i]] -= weights[rows[i]]
            masses[sides[1, i]] += weights[rows[i]]
    least, best, value = np.inf, LEAF, 0.0
    for step in range(n_bins):
        code = n_bins - 1 - step if flipped else step
        position = signed(first[code])
        is_change = position > 0 or step == 0
        while position:
            i = position - 1
            value += state.deltas[i]
            masses[sides[0, i]] += weights[rows[i]]
            masses[sides[1, i]] -= weights[rows[i]]
            position = signed(following[i])
        if is_change and value < least:
            missing = shortfall(state, masses)
            total = value + price * missing if missing > 0 else value
            if total < least:
                least, best = total, signed(code - flipped)
    state.work += 8 * count + n_bins * (2 + len(masses) // 4)
    return least, best
