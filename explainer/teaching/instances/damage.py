"""What cuts do to the lower-bound instance, and the proof's lemmas measured on it.

A center is damaged when a cut parts it from one of its two light rows.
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

THEOREM_DELTA = 1 / 100  # the theorem asks for ln³k/√k < δ < THEOREM_DELTA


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
    """The damage that the proof counts on from any first cut."""
    return grid.epsilon * grid.k / 2


def tree_damage_bound(k: int, delta: float) -> float:
    """The damage that the proof counts on from any tree that parts all the centers."""
    return 2 * delta * k


def instance_checks(grid: LowerBoundInstance) -> list[LemmaCheck]:
    planted, stated = grid.planted_cost, 2 * grid.k * grid.d * grid.epsilon**2
    gap, far = float(pdist(grid.centers).min()), math.sqrt(grid.d) / 5
    damage, bound = int(first_cut_damage(grid).min()), first_cut_damage_bound(grid)
    return [
        LemmaCheck("The planted cost", planted, "2kdε²", stated, math.isclose(planted, stated)),
        LemmaCheck("The least distance between centers", gap, "≥ √d/5", far, gap >= far),
        LemmaCheck(
            "Centers damaged by the gentlest first cut", damage, "≥ εk/2", bound, damage >= bound
        ),
    ]


def tree_checks(spec: LowerBoundSpec, outcomes: Iterable[TrialOutcome]) -> list[LemmaCheck]:
    """The lemma speaks of trees that part all the centers. Without one, there is no check."""
    damaged = [outcome.damaged for outcome in outcomes if outcome.separates_centers]
    if not damaged:
        return []
    fewest, bound = min(damaged), tree_damage_bound(spec.k, spec.delta)
    return [
        LemmaCheck(
            "Centers damaged by the gentlest tree grown", fewest, "≥ 2δk", bound, fewest >= bound
        )
    ]


def theorem_starts_at() -> float:
    """The k past which some δ meets the theorem's conditions."""
    log_k = brentq(lambda log: log**3 / math.exp(log / 2) - THEOREM_DELTA, 6, 100)
    return math.exp(log_k)
