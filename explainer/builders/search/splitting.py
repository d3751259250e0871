"""Find the best half-space for a list of rows, from histograms of their changes in loss."""

import numpy as np

from explainer.builders.search.state import LEAF, Codes, Rows, SearchState
from explainer.utils.arrays import Floats, Ints
from explainer.utils.jit import helper, inline


@helper
def best_cut(
    state: SearchState, count: int, first: int, last: int, banned: int
) -> tuple[float, int, int, bool]:
    """The allowed half-space in which the first `count` picked rows have the least sum of `deltas`.

    Tries the features in [first, last) except `banned`. Returns the sum, the feature, the cut, and
    whether the half-space is the side above the cut. The feature is LEAF if no cut is allowed.
    """
    rows, deltas, histogram = state.picked[:count], state.deltas[:count], state.histogram
    allowed, features, n_features = state.allowed, state.features, 0
    for feature in range(first, last):
        features[n_features] = feature
        n_features += feature != banned and (allowed[feature, 0] or allowed[feature, 1])
    everything = 0.0
    for delta in deltas:
        everything += delta
    best = (np.inf, LEAF, 0, False)
    for index in range(n_features):
        feature, lane = features[index], index % 4
        if lane == 0:
            _fill_histograms(state.codes, features[index:n_features], rows, deltas, histogram)
        sums, running = histogram[lane], 0.0
        on_below = 0.0 if allowed[feature, 0] else np.inf
        on_above = everything if allowed[feature, 1] else np.inf
        for cut in range(state.n_bins[feature]):
            running += sums[cut]
            sums[cut] = 0
            below, above = on_below + running, on_above - running
            if min(below, above) < best[0]:
                best = (min(below, above), feature, cut, above < below)
        state.work += count + 2 * state.n_bins[feature]
    return best


@inline
def _fill_histograms(
    codes: Codes, features: Ints, rows: Rows, deltas: Floats, histogram: Floats
) -> None:
    """Add `deltas` to `histogram` by bin, for up to four features so that additions overlap."""
    if len(features) >= 4:
        four = (features[0], features[1], features[2], features[3])
        for i in range(len(rows)):
            row, delta = rows[i], deltas[i]
            for lane in range(4):
                histogram[lane, codes[np.uint64(four[lane]), row]] += delta
        return
    for lane in range(len(features)):
        column, sums = codes[features[lane]], histogram[lane]
        for i in range(len(rows)):
            sums[column[rows[i]]] += deltas[i]
