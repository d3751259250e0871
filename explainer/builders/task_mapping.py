"""Put the caller's rows in the form that a method needs, and its trees back in the caller's."""

from dataclasses import dataclass, replace

import numpy as np

from explainer.builders.methods import METHODS
from explainer.builders.options import TreeOptions
from explainer.builders.task import Task
from explainer.clustering.kmeans import moved_centers
from explainer.clustering.reference import Reference, weighted_rows
from explainer.tree import NONE, Tree
from explainer.utils.arrays import Floats, Ints
from explainer.utils.canonical_order import column_order
from explainer.utils.overflow import rescale, safe_exponent


@dataclass(frozen=True)
class TaskMapping:
    """The task's feature j is the caller's `order[j]`, times 2 to the power `exponents[j]`."""

    order: Ints
    exponents: Ints

    def from_task(self, tree: Tree) -> Tree:
        feature = np.where(tree.feature == NONE, NONE, self.order[tree.feature])
        threshold = np.ldexp(tree.threshold, -self.exponents[tree.feature])
        return replace(tree, feature=feature, threshold=threshold)

    def to_task(self, tree: Tree) -> Tree:
        feature = np.where(tree.feature == NONE, NONE, np.argsort(self.order)[tree.feature])
        threshold = np.ldexp(tree.threshold, self.exponents[feature])
        return replace(tree, feature=feature, threshold=threshold)


def make_task(
    X: Floats, weights: Floats | None, reference: Reference, options: TreeOptions
) -> tuple[Task, TaskMapping]:
    rows, mass = weighted_rows(X, weights)
    exponent, centers = safe_exponent(rows), np.asarray(reference.centers, dtype=np.float64)
    order = np.arange(rows.shape[1])
    if METHODS[options.method].is_random:
        order = column_order(rows)
        rows, centers = rows.take(order, axis=1), centers.take(order, axis=1)
    task = Task(
        X=rescale(rows, exponent),
        weights=rescale(mass, safe_exponent(np.array([[0], [mass.max()]]))),
        centers=rescale(centers, exponent),
        labels=np.asarray(reference.labels[counted_rows(weights)], dtype=np.intp),
        follows_labels=reference.origin == "labels",
        options=(replace(options, scales=()) if exponent else options).for_features(order),
    )
    if options.askable and options.method != "search":
        task, inner = askable_part(task)
        return task, TaskMapping(order[inner.order], inner.exponents + exponent)
    return task, TaskMapping(order, np.full(len(order), exponent))


def askable_part(task: Task) -> tuple[Task, TaskMapping]:
    """For a method that cuts where it measures: follow the labels on the askable features alone.

    Each feature gets a spread of about 1, as it may have had no weight in the cost.
    """
    if not task.options.askable:
        return task, TaskMapping(np.arange(task.X.shape[1]), np.zeros(task.X.shape[1], np.intp))
    order = np.array(task.options.askable)
    rows = task.X.take(order, axis=1)
    exponents = -np.frexp(rows.std(axis=0))[1]
    rows, centers = np.ldexp(rows, exponents), np.ldexp(task.centers.take(order, axis=1), exponents)
    part = replace(
        task,
        X=rows,
        centers=moved_centers(rows, task.labels, centers, task.weights),
        follows_labels=True,
        options=replace(task.options.for_features(order), askable=(), scales=()),
    )
    return part, TaskMapping(order, exponents)


def counted_rows(weights: Floats | None) -> Ints | slice:
    """The rows that have weight."""
    return slice(None) if weights is None or np.all(weights) else np.flatnonzero(weights)
