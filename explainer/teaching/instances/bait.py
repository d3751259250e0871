"""Why IMM cuts the bait features: its options at each cut on the path to the hub."""

from dataclasses import dataclass

import numpy as np

from explainer.teaching.instances.greedy_trap import GreedyTrapInstance
from explainer.utils.arrays import Bools, Floats


@dataclass(frozen=True)
class BaitCut:
    """IMM cuts one bait feature, which separates that bait's stray from the hub."""

    feature: int
    mistakes: int  # the points that this cut separates from their centers
    position_mistakes: int  # the fewest that any cut on a position would separate
    stray_cost: float  # the stray's squared distance to its new center
    cost_ratio: float  # the cost after this cut, divided by the planted cost


def bait_cuts(trap: GreedyTrapInstance) -> list[BaitCut]:
    """The first h cuts of IMM. The baits tie, so they are taken in order."""
    in_node = np.ones(trap.k, dtype=bool)
    cost = planted = trap.planted_cost
    offsets = trap.X - trap.centers[trap.owner]
    rows, features = np.nonzero(offsets)  # a row is one unit off its center, on one feature
    # The cut that separates such a row lies just above the lower of the two values.
    gaps = (trap.X[rows, features] - (offsets[rows, features] > 0)).astype(np.intp)

    baits = []
    for feature in range(trap.baits):
        here = in_node[trap.owner[rows]] & (gaps >= 0)
        mistakes = np.zeros((trap.d, trap.baits + 1))
        np.add.at(mistakes, (features[here], gaps[here]), trap.weights[rows[here]])
        stray_cost = float(np.sum((trap.X[trap.k + feature] - trap.centers[1 + feature]) ** 2))
        cost += stray_cost - 1
        rival = _min_position_mistakes(trap, mistakes, in_node)
        baits.append(BaitCut(feature, int(mistakes[feature, 0]), rival, stray_cost, cost / planted))
        in_node[1 + feature] = False
    return baits


def _min_position_mistakes(trap: GreedyTrapInstance, mistakes: Floats, in_node: Bools) -> int:
    """The fewest mistakes of any cut on a position that leaves a center on each side."""
    places = trap.centers[in_node, trap.baits :].T
    gap = np.arange(trap.baits + 1)
    allowed = (places.min(axis=1)[:, None] <= gap) & (gap < places.max(axis=1)[:, None])
    return int(mistakes[trap.baits :][allowed].min())
