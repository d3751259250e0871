"""A row is separated from its center when that center is not on the row's side of a cut."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from explainer.clustering.costs import cost_to_centers
from explainer.teaching.lesson.example import LessonExample
from explainer.utils.arrays import Floats, Ints

FIRST_EPSILON = 0.2  # wide enough to see
_DIRECTIONS = 360
_DISTANCES = np.geomspace(0.01, 1, 41)


@dataclass(frozen=True, eq=False)
class FirstCut:
    """One cut at the root. Each row then joins the nearest center on its side."""

    feature: int
    threshold: float
    half_width: float
    shared: Ints  # centers
    labels: Ints  # each row's center after the cut
    separated: Ints  # rows
    cost_ratio: float  # the cost after the cut, divided by the cost before it


@dataclass(frozen=True, eq=False)
class SeparationChances:
    """For each distance from a center, the chance that one draw separates a row from it."""

    distances: Floats
    without_sharing: Floats
    with_sharing: Floats
    bound: Floats


def first_cut(example: LessonExample, feature: int, threshold: float, epsilon: float) -> FirstCut:
    X, centers, reference = example.X, example.centers, example.reference
    values = centers[:, feature]
    half_width = epsilon * abs(threshold - float(np.median(values)))
    left, right = values <= threshold + half_width, values >= threshold - half_width
    held = np.where(X[:, [feature]] <= threshold, left, right)
    labels = np.where(held, cdist(X, centers), np.inf).argmin(axis=1)
    return FirstCut(
        feature=feature,
        threshold=threshold,
        half_width=half_width,
        shared=np.flatnonzero(left & right),
        labels=labels,
        separated=np.flatnonzero(labels != reference.labels),
        cost_ratio=cost_to_centers(X, labels, centers) / reference.cost,
    )


@cache
def costliest_place(example: LessonExample, feature: int) -> float:
    places = example.places(feature, example.centers)
    cuts = [first_cut(example, feature, example.scaled(feature, place), 0) for place in places]
    return float(places[np.argmax([cut.cost_ratio for cut in cuts])])


def separation_chance(rows: Floats, center: int, centers: Floats, epsilon: float) -> Floats:
    """The exact chance that one draw (i, σ, θ) at the root separates each row from `center`.

    The cut lies t = √θ·R out from the median, so t falls in a range with chance Δ(t²)/R².
    """
    median, radius = _median_and_radius(centers)

    def chance_between(low: Floats, high: Floats) -> Floats:
        return np.maximum(0, high.clip(0, radius) ** 2 - low.clip(0, radius) ** 2) / radius**2

    total = np.zeros(rows.shape)
    for sigma in (-1, 1):
        row_out, centers_out = sigma * (rows - median), sigma * (centers - median)
        center_out = centers_out[center]
        last_success = centers_out.max(axis=0) / (1 - epsilon)  # a draw further out cuts nothing
        total += chance_between(center_out / (1 - epsilon), np.minimum(row_out, last_success))
        total += chance_between(row_out, center_out / (1 + epsilon))
    return total.mean(axis=1) / 2


def separation_bound(distances: Floats, centers: Floats, epsilon: float) -> Floats:
    """The paper's ‖x − c‖²/(ε d R²)."""
    return distances**2 / (epsilon * centers.shape[1] * _median_and_radius(centers)[1] ** 2)


def chances_by_distance(
    centers: Floats, epsilon: float, distances: Floats = _DISTANCES
) -> SeparationChances:
    """Averaged over the centers, which have two features, and over the directions around each."""
    angles = np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = (distances[:, None, None] * circle).reshape(-1, 2)

    def averaged(width: float) -> Floats:
        each = [separation_chance(c + offsets, i, centers, width) for i, c in enumerate(centers)]
        return np.reshape(each, (len(centers), len(distances), -1)).mean(axis=(0, 2))

    bound = separation_bound(distances, centers, epsilon)
    return SeparationChances(distances, averaged(0), averaged(epsilon), bound)


def _median_and_radius(centers: Floats) -> tuple[Floats, float]:
    median = np.median(centers, axis=0)
    return median, float(np.linalg.norm(centers - median, axis=1).max())
