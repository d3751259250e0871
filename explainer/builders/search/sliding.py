"""What it does to the cost and to the leaves' sizes when one threshold moves a little."""

import numpy as np

from explainer.builders.limits import shortfall
from explainer.builders.search.binning import between
from explainer.builders.task import Task
from explainer.clustering.costs import squared_distances
from explainer.tree import Tree
from explainer.utils.arrays import Bools, Floats, Ints

_WINDOW = 1_024  # rows on each side of a threshold
_WIDE_WINDOW = 1 / 8  # of the node's rows; rounding and the limits may need that much room
_MAX_SIZED = 512  # thresholds whose sizes are compared


class Slide:
    """The rows nearest to a node's threshold, with both subtrees and the centers fixed.

    `rows` are those of the node, and `values` theirs in its feature. `shares` is each leaf's part
    of all weight, or None if sizes do not matter.
    """

    def __init__(
        self,
        task: Task,
        tree: Tree,
        node: int,
        rows: Ints,
        values: Floats,
        centers: Floats,
        shares: Floats | None,
    ) -> None:
        self._task, self._tree, self._shares = task, tree, shares
        self._present = float(tree.threshold[node])
        window = _WINDOW if shares is None else max(_WINDOW, int(_WIDE_WINDOW * len(rows)))
        near = _nearest(values, self._present, window)
        self._values, rows = values[near], rows[near]
        X, self._weights = task.X[rows], task.weights[rows]
        self._leaves = [tree.apply(X, child) for child in (tree.left[node], tree.right[node])]
        left, right = (
            1.0 * (tree.cluster[leaves] != task.labels[rows])
            if task.follows_labels
            else squared_distances(X, tree.cluster[leaves], centers)
            for leaves in self._leaves
        )
        deltas, count = self._weights * (left - right), self._counts(self._present)
        # Summed outward from the threshold, so that distant heavy rows add no rounding error.
        self._change = np.concatenate(
            [-np.cumsum(deltas[:count][::-1])[::-1], [0], np.cumsum(deltas[count:])]
        )

    def best_threshold(self, price: float) -> float:
        """The cheapest, with `price` added per share of the weight that the limits lack.

        A tree that meets its limits keeps meeting them. The threshold stays if no other gains.
        """
        gaps = np.flatnonzero(self._values[:-1] < self._values[1:])
        thresholds = np.append(self._present, between(self._values[gaps], self._values[gaps + 1]))
        change = self.change_at(thresholds)
        best = int(change.argmin())
        if self._shares is None or not self.shortfall_at(thresholds[[best]])[0]:
            return float(thresholds[best])
        some = np.append(0, np.arange(1, len(thresholds), 1 + len(gaps) // _MAX_SIZED))
        missing = self.shortfall_at(thresholds[some])
        penalty = price * missing if missing[0] else np.where(missing, np.inf, 0)
        return float(thresholds[some[(change[some] + penalty).argmin()]])

    def reaches(self, thresholds: Floats) -> Bools:
        """Whether each has some of these rows on both sides."""
        return (self._values[0] <= thresholds) & (thresholds < self._values[-1])

    def change_at(self, thresholds: Floats) -> Floats:
        return self._change[self._counts(thresholds)]

    def shortfall_at(self, thresholds: Floats) -> Floats:
        return shortfall(self._task.options.limits, self._tree, self.shares_at(thresholds))

    def shares_at(self, thresholds: Floats) -> Floats:
        """(thresholds, leaves): each leaf's part of all weight."""
        tree = self._tree
        counts, place = np.unique(
            self._counts(np.append(thresholds, self._present)), return_inverse=True
        )
        band = np.searchsorted(counts, np.arange(len(self._values)), side="right")
        shape = (len(counts) + 1, tree.n_nodes)
        left, right = (
            np.bincount(band * tree.n_nodes + leaves, self._weights, shape[0] * shape[1])
            for leaves in self._leaves
        )
        gained = (left - right).reshape(shape)[:, tree.leaves].cumsum(axis=0)[place]
        return self._shares + (gained[:-1] - gained[-1]) / self._task.weights.sum()

    def _counts(self, thresholds: Floats | float) -> Ints:
        """The rows that go left."""
        return np.asarray(np.searchsorted(self._values, thresholds, side="right"))


def _nearest(values: Floats, threshold: float, window: int) -> Ints:
    """The positions of about `window` values on each side of the threshold, in ascending order."""
    stride = max(1, len(values) // (8 * _WINDOW))
    marks = np.concatenate([[-np.inf], np.sort(values[::stride]), [np.inf]])
    at, reach = int(np.searchsorted(marks, threshold, side="right")), max(2, window // stride)
    low, high = marks[max(0, at - reach)], marks[min(len(marks) - 1, at + reach)]
    near = np.flatnonzero((low <= values) & (values <= high))
    return near[np.argsort(values[near])]
