"""From a matrix and a reference clustering to a finished tree, by any method."""

from dataclasses import dataclass

import numpy as np

from explainer.arrays import Floats, Ints
from explainer.builders.divide_and_share import divide_and_share
from explainer.costs import cluster_means, cost_ratio, cost_to_centers, cost_to_means
from explainer.reference import Reference
from explainer.tidy import prune
from explainer.tree import Tree


@dataclass(frozen=True, eq=False)
class Fit:
    """A pruned tree in the matrix's units. Its cluster c is matched to the reference's c."""

    tree: Tree
    leaves: Ints  # each row's leaf
    centers: Floats  # (k, d): the clusters' own means
    cost: float  # to those means
    reference: Reference
    agreement: float  # the share of the rows' weight that is placed as the reference does

    @property
    def labels(self) -> Ints:
        return self.tree.cluster[self.leaves]

    @property
    def price(self) -> float:
        return cost_ratio(self.cost, self.reference.cost)


def fit_tree(
    X: Floats,
    weights: Floats | None,
    reference: Reference,
    max_leaves: int,
    method: str = "search",
    effort: str = "normal",
    seed: int = 0,
) -> Fit:
    k, rng = len(reference.centers), np.random.default_rng(seed)
    deltas = [max_leaves / k - 1] * 49 + [0.0]
    draws = [divide_and_share(reference.centers, delta, "wide", rng).tree for delta in deltas]
    tree = min(
        (tree for tree in draws if tree.n_leaves <= max_leaves),
        key=lambda tree: cost_to_means(X, tree.predict(X), weights),
    )
    tree, leaves = prune(tree, tree.apply(X))
    labels = tree.cluster[leaves]
    centers = cluster_means(X, labels, k, weights)
    agreement = float(np.average(labels == reference.labels, weights=weights))
    cost = cost_to_centers(X, labels, centers, weights)
    return Fit(tree, leaves, centers, cost, reference, agreement)
