"""What every method is given."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from explainer.builders.options import TreeOptions
from explainer.clustering.coreset import Sampler, shares
from explainer.clustering.costs import cost_to_means, squared_distances
from explainer.clustering.kmeans import moved_centers
from explainer.tree import GrowingTree, Tree
from explainer.utils.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Task:
    """Rows with positive weights, at a scale that is safe to square, and their reference."""

    X: Floats  # (n, d)
    weights: Floats  # (n,)
    centers: Floats  # (k, d)
    labels: Ints  # (n,): each row's cluster in the reference
    follows_labels: bool  # the aim is agreement with `labels`, not a low cost
    options: TreeOptions
    pinned: Tree = field(default_factory=lambda: GrowingTree().freeze())  # the cuts to begin with

    @property
    def k(self) -> int:
        return len(self.centers)

    def centers_of(self, tree: Tree) -> Floats:
        """The means of the tree's clusters. An empty one keeps its center."""
        return moved_centers(self.X, tree.predict(self.X), self.centers, self.weights)

    def loss(self, tree: Tree) -> float:
        return self.loss_of(tree.predict(self.X))

    def loss_of(self, placed: Ints) -> float:
        """The weight of the misplaced rows when following labels, or else the cost to means."""
        if self.follows_labels:
            return float(self.weights[placed != self.labels].sum())
        return cost_to_means(self.X, placed, self.weights)

    def sample(self, size: int) -> "Task":
        """The same task on about `size` reweighted rows. Larger samples contain smaller ones."""
        if size >= len(self.X):
            return self
        if size not in self._samples:
            rows, weights = self._sampler.take(size)
            sample = replace(self, X=self.X[rows], weights=weights, labels=self.labels[rows])
            self._samples[size] = sample
        return self._samples[size]

    @cached_property
    def _samples(self) -> dict[int, "Task"]:
        return {}

    @cached_property
    def _sampler(self) -> Sampler:
        """Rows count for more when they are costly, or in a small cluster."""
        within_cluster = self.weights / np.bincount(self.labels, self.weights)[self.labels]
        impact = self.weights
        if not self.follows_labels:
            impact = impact * squared_distances(self.X, self.labels, self.centers)
        importance = 3 * shares(impact) + shares(within_cluster)
        return Sampler(self.weights, importance, np.random.default_rng([self.options.seed, 1]))
