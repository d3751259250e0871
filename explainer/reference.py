"""The clustering that a tree is measured against."""

from dataclasses import dataclass

import numpy as np
from sklearn.cluster import KMeans

from explainer.arrays import Floats, Ints
from explainer.costs import cluster_means, cost_to_centers, nearest_center


@dataclass(frozen=True, eq=False)
class Reference:
    centers: Floats  # (k, d)
    labels: Ints  # each row's center
    cost: float
    # "kmeans" may give way to a cheaper clustering, and "labels" asks the tree to agree with it.
    origin: str


def kmeans_reference(X: Floats, k: int, weights: Floats | None, seed: int) -> Reference:
    labels = KMeans(k, n_init=10, random_state=seed).fit(X, sample_weight=weights).labels_
    centers = cluster_means(X, labels.astype(np.intp), k, weights)
    return centers_reference(X, centers, weights, origin="kmeans")


def centers_reference(
    X: Floats, centers: Floats, weights: Floats | None, origin: str = "centers"
) -> Reference:
    labels = nearest_center(X, centers)
    return Reference(centers, labels, cost_to_centers(X, labels, centers, weights), origin)


def labels_reference(X: Floats, labels: Ints, weights: Floats | None) -> Reference:
    """`labels` are 0 to k − 1."""
    centers = cluster_means(X, labels, int(labels.max()) + 1, weights)
    return Reference(centers, labels, cost_to_centers(X, labels, centers, weights), "labels")
