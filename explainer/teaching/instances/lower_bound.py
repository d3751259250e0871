"""The instance behind the Ω(log²k/δ) lower bound (Makarychev and Shan, section 7)."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from explainer.errors import InputError
from explainer.teaching.instances.planted import PlantedInstance
from explainer.utils.arrays import Ints
from explainer.utils.size_limits import MAX_CLUSTERS
from explainer.utils.validation import Interval, OneOf, check

MIN_CENTERS = 8
MIN_STEPS = 2  # with one step, the "grid" is only the cube's corners
MIN_DELTA = 1e-6
FEATURES_PER_LOG = {"small": 3, "paper": 300}


@dataclass(frozen=True, eq=False)
class LowerBoundInstance(PlantedInstance):
    """Rows k to 2k − 1 are the centers plus (ε, …, ε), and the last k the centers minus it."""

    delta: float
    steps: int  # the grid is {0, 1, …, steps} / steps on each feature
    nodes: Ints  # (k, d): the centers, counted in steps

    @property
    def epsilon(self) -> float:
        return 1 / self.steps


def lower_bound_instance(
    k: int, delta: float, dimension: str = "small", seed: int = 0
) -> LowerBoundInstance:
    """k random grid nodes of weight k²⌈ln³k⌉, each with two rows of weight 1 at ±(ε, …, ε).

    `dimension` is "paper" for 300⌈ln k⌉ features, or "small" for 3⌈ln k⌉.
    """
    steps, d = grid_steps(k, delta), grid_dimension(k, dimension)
    nodes = _distinct_nodes(k, d, steps, np.random.default_rng(seed))
    heavy = k * k * math.ceil(math.log(k) ** 3)
    return LowerBoundInstance(
        name=f"lower-bound-k{k}-delta{delta:g}-d{d}-seed{seed}",
        features=tuple(f"x{i + 1}" for i in range(d)),
        X=np.vstack([nodes, nodes + 1, nodes - 1]) / steps,
        weights=np.repeat([float(heavy), 1.0, 1.0], k),
        owner=np.tile(np.arange(k), 3),
        delta=delta,
        steps=steps,
        nodes=nodes,
    )


def grid_dimension(k: int, dimension: str) -> int:
    check("dimension", dimension, OneOf(FEATURES_PER_LOG))
    return FEATURES_PER_LOG[dimension] * _ceil_log(k)


def largest_delta(k: int) -> float:
    return _ceil_log(k) / (50 * MIN_STEPS)


def grid_steps(k: int, delta: float) -> int:
    """1/ε. The paper's ε = 50δ/⌈ln k⌉ is rounded so that whole steps lead from 0 to 1."""
    largest = largest_delta(k)
    if not isinstance(delta, Real) or not MIN_DELTA <= delta <= largest:
        raise InputError(
            f"With k = {k} there is a grid for δ from {MIN_DELTA:f} to {largest:g}, "
            f"not for {delta!r}."
        )
    return round(_ceil_log(k) / (50 * float(delta)))


def _ceil_log(k: int) -> int:
    check("k", k, Interval(MIN_CENTERS, MAX_CLUSTERS, whole=True))
    return math.ceil(math.log(k))


def _distinct_nodes(k: int, d: int, steps: int, rng: np.random.Generator) -> Ints:
    """On a coarse grid of few features two centers may coincide; all are then drawn again."""
    while True:
        nodes = rng.integers(0, steps + 1, (k, d), dtype=np.intp)
        if len({node.tobytes() for node in nodes}) == k:
            return nodes
