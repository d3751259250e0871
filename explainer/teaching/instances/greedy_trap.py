"""The instance that traps IMM and ExKMC (Makarychev and Shan, section 8).

docs/method.md lists where this differs from the paper, and why.
"""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from explainer.errors import InputError
from explainer.teaching.instances.planted import PlantedInstance

MIN_CENTERS = 11
MAX_CENTERS = 321  # the matrix has about 3k² log₂k cells


@dataclass(frozen=True, eq=False)
class GreedyTrapInstance(PlantedInstance):
    """With k = 2h + 1, the first h features are baits and the other p are positions.

    Center 0 is the hub. Center 1 + j is 1 on bait j; its twin, center 1 + h + j, has the same
    position and is 0 on every bait. Row k + j, a stray, is the hub moved to 1 on bait j.
    """

    @property
    def baits(self) -> int:
        return trap_shape(self.k)[0]

    @property
    def positions(self) -> int:
        return trap_shape(self.k)[1]


def trap_shape(k: int) -> tuple[int, int]:
    """The number of baits, h, and of positions, p."""
    if not isinstance(k, Integral) or not MIN_CENTERS <= k <= MAX_CENTERS or k % 2 == 0:
        raise InputError(f"k must be an odd number from {MIN_CENTERS} to {MAX_CENTERS}, not {k!r}.")
    return k // 2, math.ceil(3 * math.log2(k))


def greedy_trap_instance(k: int, seed: int = 0) -> GreedyTrapInstance:
    h, p = trap_shape(k)
    rng = np.random.default_rng(seed)
    places = np.column_stack([rng.permutation(h + 1) for _ in range(p)])
    units = np.eye(h + p)

    centers = np.zeros((k, h + p))
    centers[:, h:] = np.vstack([places, places[1:]])
    centers[1 : h + 1] += units[:h]
    strays = centers[0] + units[:h]
    # These make every cut on a position separate more rows from their centers than a bait does.
    guards = (centers[:, None] + np.vstack([units[h:], -units[h:]])).reshape(-1, h + p)

    # The paper asks for "many" points on a center. With p·k², merging two twins to free a leaf
    # costs more than any one stray can.
    weights = np.repeat([float(p * k * k), 1.0, 2.0], [k, h, len(guards)])
    return GreedyTrapInstance(
        name=f"greedy-trap-k{k}-seed{seed}",
        features=(*(f"bait {j + 1}" for j in range(h)), *(f"position {j + 1}" for j in range(p))),
        X=np.vstack([centers, strays, guards]),
        weights=weights,
        owner=np.concatenate([np.arange(k), np.zeros(h, np.intp), np.repeat(np.arange(k), 2 * p)]),
    )
