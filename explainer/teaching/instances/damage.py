"""Count damaged centers on the lower-bound instance, and check the proof's lemmas on it.

A center is damaged when a cut separates it from one of its two rows of weight 1.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.spatial.distance import pdist

from explainer.teaching.instances.lower_bound import LowerBoundInstance
from explainer.teaching.instances.trials import LowerBoundSpec, TrialOutcome
from explainer.utils.arrays import Bools, Ints

THEOREM_DELTA = 1 / 100  # the theorem needs ln³k/√k < δ < THEOREM_DELTA


@dataclass(frozen=True)
class LemmaCheck:
    """A quantity in the proof, as measured on one instance."""

    claim: str
    measured: float
    formula: str
    required: float
    holds: bool


def damaged_by_cut(grid: LowerBoundInstance, feature: int, gap: int) -> Bools:
    """The centers damaged by a cut between the grid's lines `gap` and `gap + 1`."""
    return np.isin(grid.nodes[:, feature], (gap, gap + 1))


def first_cut_damage(grid: LowerBoundInstance) -> Ints:
    """How many centers are damaged by each distinct cut that leaves a row on both sides."""
    counts = []
    for column in grid.nodes.T:
        on_line = np.bincount(column - column.min())
        counts.append(np.convolve(on_line, [1, 1]))
    return np.concatenate(counts)


def first_cut_damage_bound(grid: LowerBoundInstance) -> float:
    """The proof's lower bound on the centers that any first cut damages."""
    return grid.epsilon * grid.k / 2


def tree_damage_bound(k: int, delta: float) -> float:
    """The proof's lower bound on the centers damaged by a tree that separates all centers."""
    return 2 * delta * k


def instance_checks(grid: LowerBoundInstance) -> list[LemmaCheck]:
    planted, stated = grid.planted_cost, 2 * grid.k * grid.d * grid.epsilon**2
    gap, far = float(pdist(grid.centers).min()), math.sqrt(grid.d) / 5
    damage, bound = int(first_cut_damage(grid).min()), first_cut_damage_bound(grid)
    return [
        LemmaCheck("Planted cost", planted, "2kdε²", stated, math.isclose(planted, stated)),
        LemmaCheck("Smallest distance between centers", gap, "≥ √d/5", far, gap >= far),
        LemmaCheck(
            "Fewest centers damaged by a first cut", damage, "≥ εk/2", bound, damage >= bound
        ),
    ]


def tree_checks(spec: LowerBoundSpec, outcomes: Iterable[TrialOutcome]) -> list[LemmaCheck]:
    """The lemma is about trees that separate all centers. With no such tree, there is no check."""
    damaged = [outcome.damaged for outcome in outcomes if outcome.separates_centers]
    if not damaged:
        return []
    fewest, bound = min(damaged), tree_damage_bound(spec.k, spec.delta)
    return [LemmaCheck("Fewest centers damaged by a tree", fewest, "≥ 2δk", bound, fewest >= bound)]


def theorem_starts_at() -> float:
    """The k above which some δ meets the theorem's conditions."""
    log_k = brentq(lambda log: log**3 / math.exp(log / 2) - THEOREM_DELTA, 6, 100)
    return math.exp(log_k)
