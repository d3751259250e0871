"""Renumber the clusters of one clustering to match those of another."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from explainer.tree import NONE, Tree
from explainer.utils.arrays import Floats, Ints


def best_match(labels: Ints, target: Ints, k: int, weights: Floats | None) -> Ints:
    """The new number of each cluster that maximises the weight on which it agrees with `target`."""
    overlap = np.bincount(labels * k + target, weights, k * k).reshape(k, k)
    _, renumbered = linear_sum_assignment(overlap, maximize=True)
    kept = np.arange(k)
    return renumbered if overlap[kept, renumbered].sum() > overlap[kept, kept].sum() else kept


def renumber(tree: Tree, numbers: Ints) -> Tree:
    return replace(tree, cluster=np.where(tree.cluster == NONE, NONE, numbers[tree.cluster]))
