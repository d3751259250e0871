"""The clustering that a tree is measured against."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from explainer.clustering.coreset import Sampler, shares
from explainer.clustering.costs import (
    cluster_means,
    cost_to_centers,
    nearest_center,
    squared_distances,
)
from explainer.clustering.kmeans import lloyd, moved_centers, seeded_centers
from explainer.clustering.swapping import local_search
from explainer.utils.arrays import Floats, Ints
from explainer.utils.canonical_order import column_order
from explainer.utils.overflow import rescale, safe_exponent
from explainer.utils.threads import parallel_map

_RESTARTS, _MIN_RESTARTS = 10, 2
_RESTART_WORK = 1e9  # rows × features × centers × restarts
_RESTART_ROWS, _RESTART_ROWS_PER_CENTER = 4_000, 40
_GROWTH = 12  # of the sample between the restarts and all rows

# "kmeans" was found here and may be improved on; "centers" were given; "labels" were given, and
# the tree aims to agree with them, not at a low cost.
Origin = Literal["kmeans", "centers", "labels"]


@dataclass(frozen=True, eq=False)
class Reference:
    centers: Floats  # (k, d)
    labels: Ints  # each row's center
    cost: float
    origin: Origin


def kmeans_reference(
    X: Floats, k: int, weights: Floats | None, seed: int, thorough: bool = False
) -> Reference:
    """The best of several restarts on a sample, finished on all rows.

    `thorough` also tries to move single centers elsewhere, as a reference for a price should.
    With fewer than k distinct rows the extra centers repeat others, and their clusters are empty.
    """
    exponent = safe_exponent(X)
    rows, mass = weighted_rows(rescale(X, exponent), weights)
    order = column_order(rows)  # it decides the rounding errors, and so the ties
    rows = rows.take(order, axis=1)
    sampler = _sampler(rows, mass, seed)
    size = max(_RESTART_ROWS, _RESTART_ROWS_PER_CENTER * k)
    chosen, chosen_mass = sampler.take(size)
    sample = rows[chosen]
    finalists = _restarts(sample, k, chosen_mass, seed)[:2]
    if thorough and 1 < k < len(sample):
        swapped = parallel_map(
            lambda index: local_search(sample, finalists[index], chosen_mass, [seed, index]),
            range(len(finalists)),
        )
        finalists = _cheapest_first([c for found in swapped for c in found], sample, chosen_mass)
    if len(rows) > size:
        chosen, chosen_mass = sampler.take(_GROWTH * size)
        sample = rows[chosen]
        moved = parallel_map(lambda centers: lloyd(sample, centers, chosen_mass), finalists)
        finalists = _cheapest_first(moved, sample, chosen_mass)
    centers = lloyd(rows, finalists[0], mass) if len(rows) > len(chosen) else finalists[0]
    centers = rescale(centers[:, np.argsort(order)], -exponent)
    return centers_reference(X, centers, weights, origin="kmeans")


def centers_reference(
    X: Floats, centers: Floats, weights: Floats | None, origin: Origin = "centers"
) -> Reference:
    labels = nearest_center(X, centers)
    return Reference(centers, labels, cost_to_centers(X, labels, centers, weights), origin)


def labels_reference(X: Floats, labels: Ints, weights: Floats | None) -> Reference:
    """`labels` are 0 to k − 1."""
    labels = np.asarray(labels, dtype=np.intp)
    centers = cluster_means(X, labels, int(labels.max()) + 1, weights)
    return Reference(centers, labels, cost_to_centers(X, labels, centers, weights), "labels")


def weighted_rows(X: Floats, weights: Floats | None) -> tuple[Floats, Floats]:
    """The rows that have weight, and their weights, as float64."""
    rows = np.asarray(X, dtype=np.float64)
    mass = np.ones(len(X)) if weights is None else np.array(weights, dtype=np.float64)
    return (rows, mass) if mass.all() else (rows[mass > 0], mass[mass > 0])


def _sampler(X: Floats, weights: Floats, seed: int) -> Sampler:
    """Far rows count for more, since a few of them may deserve a center."""
    together = np.zeros(len(X), dtype=np.intp)
    distances = squared_distances(X, together, cluster_means(X, together, 1, weights))
    importance = shares(weights) + shares(shares(weights) * distances)
    return Sampler(weights, importance, np.random.default_rng(seed))


def _restarts(X: Floats, k: int, weights: Floats, seed: int) -> list[Floats]:
    """Local optima, the cheapest first."""
    if len(X) < k:
        return [X[np.arange(k) % len(X)]]

    def restart(own_seed: int) -> Floats:
        centers = lloyd(X, seeded_centers(X, k, weights, own_seed), weights)
        return _relocate_empty_centers(X, centers, weights)

    count = int(np.clip(_RESTART_WORK // (X.size * k), _MIN_RESTARTS, _RESTARTS))
    seeds = np.random.SeedSequence(seed).generate_state(count).tolist()
    return _cheapest_first(parallel_map(restart, seeds), X, weights)


def _relocate_empty_centers(X: Floats, centers: Floats, weights: Floats) -> Floats:
    """Move the centers of empty clusters to the costliest rows, by exact distances."""
    labels = nearest_center(X, centers)
    costs = weights * squared_distances(X, labels, centers)
    centers = centers.copy()
    for empty in np.setdiff1d(np.arange(len(centers)), labels):
        centers[empty] = X[costs.argmax()]
        new_costs = weights * squared_distances(X, np.full(len(X), empty), centers)
        labels[new_costs < costs] = empty
        costs = np.minimum(costs, new_costs)
    return moved_centers(X, labels, centers, weights)


def _cheapest_first(candidates: list[Floats], X: Floats, weights: Floats) -> list[Floats]:
    return sorted(candidates, key=lambda centers: centers_reference(X, centers, weights).cost)
