"""A sample with its values binned. It converts between real trees and the kernels' records."""

from typing import Any

import numpy as np

from explainer.builders.limits import SLACK
from explainer.builders.pinning import same_cuts
from explainer.builders.search.objective import fill_losses
from explainer.builders.search.state import LEAF, NODE, UNLIMITED, Nodes
from explainer.builders.task import Task
from explainer.tree import GrowingTree, Tree
from explainer.utils.arrays import Floats, Ints
from explainer.utils.threads import map_slices

_VISITED_SLOTS = 16_381


class BinnedSample:
    def __init__(self, task: Task, max_bins: int) -> None:
        self.task = task
        self.columns = np.array(task.X.T, order="C")
        self.weights = np.array(task.weights)
        self.codes = np.empty(self.columns.shape, dtype=np.uint16)
        self.is_exact = True  # each distinct value has a bin of its own
        max_bins = min(max_bins, np.iinfo(np.uint16).max - task.pinned.n_nodes)
        parts = map_slices(lambda part: self._bin(part, max_bins), len(self.codes), task.X.size)
        self.edges = [edges for part in parts for edges in part]
        self.n_bins = np.array([len(edges) for edges in self.edges], dtype=np.intp)

    def refined(self, task: Task, max_bins: int) -> "BinnedSample":
        """A larger sample with more bins, or this one if that would be the same."""
        return self if task is self.task and self.is_exact else BinnedSample(task, max_bins)

    def _bin(self, features: slice, max_bins: int) -> list[Floats]:
        found = []
        pinned = self.task.pinned
        for feature in range(len(self.codes))[features]:
            column = self.columns[feature]
            values, position, counts = np.unique(column, return_inverse=True, return_counts=True)
            edges = np.array([np.inf])  # one bin allows no cut
            if self.task.options.may_ask(feature):
                edges = bin_edges(values, counts, max_bins)
                if len(edges) < len(values):
                    self.is_exact = False
            edges = np.union1d(edges, pinned.threshold[pinned.feature == feature])
            self.codes[feature] = np.searchsorted(edges, values)[position]
            found.append(edges)
        return found

    def state_fields(
        self, leaves: int, centers: Floats, rng: np.random.Generator
    ) -> dict[str, Any]:
        """The fields of a SearchState with one leaf, and room to edit a tree of `leaves` leaves."""
        task, n = self.task, len(self.weights)
        capacity = 4 * (leaves + task.k) + 16
        loss = np.empty((task.k, n))
        centers = np.array(centers, order="C")
        for cluster in range(task.k):
            if task.follows_labels:
                loss[cluster] = self.weights * (task.labels != cluster)
            else:
                fill_losses(self.columns, self.weights, centers[cluster], loss[cluster])
        nodes = np.zeros(capacity, dtype=NODE)
        mass, limits, d = float(self.weights.sum()), task.options.limits, len(self.codes)
        nodes[0] = (LEAF, LEAF, 0, 1, LEAF, 0, n, False, mass)
        return {
            "codes": self.codes,
            "n_bins": self.n_bins,
            "columns": self.columns[:0] if task.follows_labels else self.columns,
            "weights": self.weights,
            "groups": np.array(task.options.groups or range(d), dtype=np.intp),
            "max_conditions": min(limits.max_conditions or UNLIMITED, UNLIMITED),
            "min_segment": limits.min_segment * SLACK * mass,
            "min_rule": limits.min_rule * SLACK * mass,
            "size_price": 0.0,
            "centers": centers,
            "loss": loss,
            "member_hashes": np.zeros(task.k, dtype=np.intp),
            "nodes": nodes,
            "order": np.arange(n, dtype=np.uint32),
            "current": np.zeros(capacity, dtype=NODE),
            "best": np.zeros(capacity, dtype=NODE),
            "draft": np.zeros(capacity, dtype=NODE),
            "picked": np.zeros(n, dtype=np.uint32),
            "spare": np.zeros(n, dtype=np.uint32),
            "extra": np.zeros(n),
            "deltas": np.zeros(n),
            "other": np.zeros(n, dtype=np.uint32),
            "sides": np.zeros((2, n), dtype=np.uint32),
            "allowed": np.ones((d, 2), dtype=np.bool_),
            "features": np.zeros(d, dtype=np.intp),
            "histogram": np.zeros((4, self.n_bins.max() + 8)),
            "visited": np.zeros(_VISITED_SLOTS, dtype=np.intp),
            "work": 0,
            "rng": rng,
        }

    def encode(self, tree: Tree) -> Nodes:
        """Each threshold becomes the bin edge that splits the sample most like it.

        The tree must begin with the task's pinned cuts.
        """
        nodes = np.zeros(tree.n_nodes, dtype=NODE)
        walk = list(tree.walk())
        nodes["feature"], nodes["cluster"] = tree.feature[walk], tree.cluster[walk]
        nodes["pinned"] = np.isin(walk, list(same_cuts(self.task.pinned, tree).values()))
        for at in np.flatnonzero(nodes["feature"] != LEAF):
            feature, threshold = tree.feature[walk[at]], tree.threshold[walk[at]]
            cut = int(np.searchsorted(self.edges[feature], threshold))
            in_bin = self.columns[feature][self.codes[feature] == cut]
            mostly_above = 2 * np.count_nonzero(in_bin > threshold) > len(in_bin)
            nodes["cut"][at] = cut - mostly_above
        return nodes

    def decode(self, nodes: Nodes) -> Tree:
        tree, waiting = GrowingTree(), [0]
        for feature, cut, cluster, *_ in nodes[: nodes[0]["span"]].tolist():
            node = waiting.pop()
            if feature == LEAF:
                tree.cluster[node] = cluster
            else:
                waiting += tree.split(node, feature, self.edges[feature][cut])[::-1]
        return tree.freeze()


def bin_edges(values: Floats, counts: Ints, max_bins: int) -> Floats:
    """Each bin's upper edge, for sorted distinct `values` and their `counts`.

    The last edge is infinite. Bins are equally wide in a mix of rank and value, so that no wide gap
    is hidden inside one.
    """
    last = np.arange(len(values) - 1)
    if len(values) > max_bins:
        rank = (np.cumsum(counts) - counts / 2) / counts.sum()
        place = 0.7 * rank + 0.3 * (values - values[0]) / (values[-1] - values[0])
        last = np.flatnonzero(np.diff((place * (max_bins - 1)).astype(np.intp)))
    return np.append(between(values[last], values[last + 1]), np.inf)


def between(low: Floats, high: Floats) -> Floats:
    """The midpoint, or `low` where the two are neighbouring floats."""
    middle = low / 2 + high / 2
    return np.where((low <= middle) & (middle < high), middle, low)
