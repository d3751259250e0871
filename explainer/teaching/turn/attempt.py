"""A learner's cuts on a sheet, and their price.

Each box joins the center that is nearest to its mean. So a tree may have more boxes than centers,
and two boxes then share one, as in Divide-and-Share.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from explainer.clustering.costs import cluster_means, cost_ratio, cost_to_means, nearest_center
from explainer.clustering.reference import kmeans_reference
from explainer.teaching.cut_room import room_for_cut
from explainer.teaching.turn.sheet import Sheet
from explainer.tree import NONE, GrowingTree, Tree
from explainer.utils.arrays import Floats, Ints

MAX_CENTERS = 12  # one for each colour, and as many as a hand can separate


@dataclass(frozen=True, eq=False)
class Puzzle:
    """What the learner and the methods all start from."""

    sheet: Sheet
    centers: Floats  # those of k-means, until one is dragged
    kmeans_centers: Floats
    kmeans_cost: float

    @classmethod
    def on(cls, sheet: Sheet, k: int, seed: int, like: Floats | None = None) -> "Puzzle":
        """The centers keep the numbers of the nearest in `like`, or else go from left to right.

        There are fewer centers than distinct rows, since a price needs k-means to cost something.
        """
        k = min(k, MAX_CENTERS, sheet.n_distinct - 1)
        if k < 1:
            return cls(sheet, np.empty((0, 2)), np.empty((0, 2)), 0.0)
        found = kmeans_reference(sheet.X, k, sheet.weights, seed, thorough=True)
        order = np.argsort(found.centers[:, 0], kind="stable")
        if like is not None and len(like) == k:
            order = linear_sum_assignment(cdist(like, found.centers))[1]
        return cls(sheet, found.centers[order], found.centers[order], found.cost)

    @property
    def k(self) -> int:
        return len(self.centers)

    @property
    def has_moved_centers(self) -> bool:
        return not np.array_equal(self.centers, self.kmeans_centers)

    @cached_property
    def labels(self) -> Ints:
        return nearest_center(self.sheet.X, self.centers)

    def with_center(self, index: int, point: Floats) -> "Puzzle":
        centers = self.centers.copy()
        centers[index] = point
        return replace(self, centers=centers)

    def price(self, tree: Tree) -> float:
        X, weights = self.sheet.X, self.sheet.weights
        return cost_ratio(cost_to_means(X, tree.predict(X), weights), self.kmeans_cost)


@dataclass(frozen=True, eq=False)
class Attempt:
    """Only one with centers has a `tree` or a price."""

    puzzle: Puzzle
    cuts: Tree = field(default_factory=lambda: GrowingTree().freeze())  # its clusters mean nothing

    @cached_property
    def tree(self) -> Tree:
        """A box without rows takes the center of the box that it was cut from."""
        sheet, cuts = self.puzzle.sheet, self.cuts
        cluster = np.zeros(cuts.n_nodes, dtype=np.intp)
        reached = dict(cuts.route(sheet.X))
        for node in range(cuts.n_nodes):
            if (rows := reached.get(node)) is None:
                cluster[node] = cluster[cuts.parent[node]]
                continue
            together = np.zeros(len(rows), dtype=np.intp)
            mean = cluster_means(sheet.X[rows], together, 1, sheet.weights[rows])
            cluster[node] = nearest_center(mean, self.puzzle.centers)[0]
        return replace(cuts, cluster=np.where(cuts.left == NONE, cluster, NONE))

    @property
    def price(self) -> float:
        return self.puzzle.price(self.tree)

    def thresholds(self, node: int, axis: int) -> Floats:
        """Where a leaf can be cut, or where an inner node's cut can move to."""
        low, high = room_for_cut(self.cuts, node, axis)
        offered = np.array(list(self.puzzle.sheet.questions[axis]))
        return offered[(low < offered) & (offered < high)]

    def with_cut(self, node: int, axis: int, threshold: float) -> "Attempt":
        """Cut a leaf, or move the cut of an inner node."""
        cuts = self.cuts
        arrays = (cuts.feature, cuts.threshold, cuts.left, cuts.right, cuts.cluster)
        growing = GrowingTree(*(array.tolist() for array in arrays))
        if cuts.is_leaf(node):
            growing.split(node, axis, threshold)
        growing.threshold[node] = threshold
        return replace(self, cuts=growing.freeze())

    def prices(self, node: int, axis: int, thresholds: Floats) -> Floats:
        """The price of `with_cut` at each ascending threshold, from running sums over the rows."""
        puzzle, cuts = self.puzzle, self.with_cut(node, axis, 0.0).cuts
        X, weights = puzzle.sheet.X, puzzle.sheet.weights
        origin = np.average(X, axis=0, weights=weights)  # so that an offset costs no precision
        moments = weights[:, None] * np.column_stack([np.ones(len(X)), X - origin])

        # Each row has one leaf while the cut is below it, and another once the cut has passed it.
        before, after = (
            replace(
                cuts, threshold=np.where(np.arange(cuts.n_nodes) == node, end, cuts.threshold)
            ).apply(X)
            for end in (-np.inf, np.inf)
        )
        passed_at = np.searchsorted(thresholds, X[:, axis])
        lose, gain = np.zeros((2, len(thresholds) + 1, cuts.n_nodes, 3))
        np.add.at(lose, (passed_at, before), moments)
        np.add.at(gain, (passed_at, after), moments)
        # Sums from both ends, and no differences, so that an empty box holds exactly nothing.
        boxes = (gain.cumsum(axis=0)[:-1] + lose[::-1].cumsum(axis=0)[::-1][1:])[:, cuts.leaves]

        joined = nearest_center(_means(boxes).reshape(-1, 2), puzzle.centers - origin)
        membership = np.eye(puzzle.k)[joined.reshape(boxes.shape[:2])]
        segments = membership.transpose(0, 2, 1) @ boxes
        explained = (_means(segments) * segments[..., 1:]).sum(axis=(1, 2))
        return ((moments[:, 1:] * (X - origin)).sum() - explained) / puzzle.kmeans_cost


def _means(moments: Floats) -> Floats:
    """From the weight and the weighted sums, on the last axis. Without weight, the mean is 0."""
    weight = moments[..., :1]
    return moments[..., 1:] / np.where(weight > 0, weight, 1)
