"""What cuts do to the lower-bound instance, and the proof's lemmas measured on it.

A center is damaged when a cut parts it from one of its two light rows.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.spatial.distance import pdist

from explainer.teaching.instances.lower_bound import Grid
from explainer.teaching.instances.trials import GridSpec, Outcome
from explainer.utils.arrays import Bools, Ints

THEOREM_DELTA = 1 / 100  # the theorem asks for ln³k/√k < δ < THEOREM_DELTA


@dataclass(frozen=True)
class Check:
    """A quantity in the proof, as measured on one instance."""

    claim: str
    measured: float
    formula: str
    required: float
    holds: bool


def damaged_by_cut(grid: Grid, feature: int, gap: int) -> Bools:
    """The centers damaged by a cut between the grid's lines `gap` and `gap + 1`."""
    return np.isin(grid.nodes[:, feature], (gap, gap + 1))


def first_cut_damage(grid: Grid) -> Ints:
    """How many centers are damaged by each distinct cut that leaves a row on both sides."""
    counts = []
    for column in grid.nodes.T:
        on_line = np.bincount(column - column.min())
        counts.append(np.convolve(on_line, [1, 1]))
    return np.concatenate(counts)


def first_cut_floor(grid: Grid) -> float:
    """The damage that the proof counts on from any first cut."""
    return grid.epsilon * grid.k / 2


def tree_damage_floor(k: int, delta: float) -> float:
    """The damage that the proof counts on from any tree that parts all the centers."""
    return 2 * delta * k


def instance_checks(grid: Grid) -> list[Check]:
    planted, stated = grid.planted_cost, 2 * grid.k * grid.d * grid.epsilon**2
    gap, far = float(pdist(grid.centers).min()), math.sqrt(grid.d) / 5
    damage, floor = int(first_cut_damage(grid).min()), first_cut_floor(grid)
    return [
        Check("The planted cost", planted, "2kdε²", stated, math.isclose(planted, stated)),
        Check("The least distance between centers", gap, "≥ √d/5", far, gap >= far),
        Check(
            "Centers damaged by the gentlest first cut", damage, "≥ εk/2", floor, damage >= floor
        ),
    ]


def tree_checks(spec: GridSpec, outcomes: Iterable[Outcome]) -> list[Check]:
    """The lemma speaks of trees that part all the centers. Without one, there is no check."""
    damaged = [outcome.damaged for outcome in outcomes if outcome.parts_centers]
    if not damaged:
        return []
    fewest, floor = min(damaged), tree_damage_floor(spec.k, spec.delta)
    return [
        Check("Centers damaged by the gentlest tree grown", fewest, "≥ 2δk", floor, fewest >= floor)
    ]


def theorem_starts_at() -> float:
    """The k past which some δ meets the theorem's conditions."""
    log_k = brentq(lambda log: log**3 / math.exp(log / 2) - THEOREM_DELTA, 6, 100)
    return math.exp(log_k)
