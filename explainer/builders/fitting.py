"""From a matrix and a reference clustering to a finished tree, by any method."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from explainer.builders.methods import METHODS
from explainer.builders.options import TreeOptions
from explainer.builders.pruning import prune
from explainer.builders.task_mapping import counted_rows, make_task
from explainer.clustering.costs import cost_ratio, cost_to_centers
from explainer.clustering.kmeans import lloyd, moved_centers
from explainer.clustering.matching import best_match, renumber
from explainer.clustering.reference import Reference, centers_reference, weighted_rows
from explainer.errors import InputError
from explainer.tree import Tree
from explainer.utils.arrays import Floats, Ints
from explainer.utils.overflow import rescale, safe_exponent


@dataclass(frozen=True, eq=False)
class Fit:
    """A pruned tree in the matrix's units. Its cluster c is matched to the reference's c."""

    tree: Tree
    leaves: Ints  # each row's leaf
    centers: Floats  # (k, d): the clusters' own means; an empty one has the reference's center
    cost: float  # to those means
    reference: Reference
    agreement: float  # the share of the weight that is in its reference cluster

    @property
    def labels(self) -> Ints:
        return self.tree.cluster[self.leaves]

    @property
    def price(self) -> float:
        return cost_ratio(self.cost, self.reference.cost)


def fit_tree(
    X: Floats, weights: Floats | None, reference: Reference, max_leaves: int, options: TreeOptions
) -> Fit:
    """The method's tree, pruned, and measured against `reference`."""
    return next(fit_curve(X, weights, reference, [max_leaves], options))


def grow_tree(
    X: Floats, weights: Floats | None, reference: Reference, max_leaves: int, options: TreeOptions
) -> Tree:
    """The method's own tree, not pruned, whose `cluster` indexes `reference.centers`."""
    return next(_grow(X, weights, reference, [max_leaves], options))


def improve_reference(X: Floats, weights: Floats | None, fit: Fit) -> Fit:
    """If the tree is cheaper than k-means, measure it against k-means from its own centers.

    k-means only finds a local optimum, and a price under 1 would flatter the tree. Clusters that
    the user gave are never replaced. The new reference keeps the old numbering.
    """
    old = fit.reference
    if old.origin != "kmeans" or fit.cost >= old.cost:
        return fit
    rows, mass = weighted_rows(X, weights)
    exponent = safe_exponent(rows)
    moved = lloyd(rescale(rows, exponent), rescale(fit.centers, exponent), mass)
    new = min(
        (
            centers_reference(X, centers, weights, "kmeans")
            for centers in (rescale(moved, -exponent), fit.centers)
        ),
        key=lambda reference: reference.cost,
    )
    numbers = best_match(new.labels, old.labels, len(old.centers), weights)
    new = replace(new, centers=new.centers[np.argsort(numbers)], labels=numbers[new.labels])
    return _measured(X, weights, fit.tree, fit.leaves, new)


def fit_curve(
    X: Floats,
    weights: Floats | None,
    reference: Reference,
    budgets: Iterable[int],
    options: TreeOptions,
) -> Iterator[Fit]:
    """What `fit_tree` gives at each ascending budget, for little more work than the last."""
    last_tree = None
    for tree in _grow(X, weights, reference, list(budgets), options):
        if tree is not last_tree:
            fit, last_tree = _pruned(X, weights, tree, reference), tree
        yield fit


def _grow(
    X: Floats,
    weights: Floats | None,
    reference: Reference,
    budgets: list[int],
    options: TreeOptions,
) -> Iterator[Tree]:
    """Run the method on a `Task` of the caller's rows, and give its trees in the caller's terms."""
    method, k = METHODS[options.method], len(reference.centers)
    if budgets != sorted(budgets) or min(budgets, default=k) < k:
        raise InputError(f"Leaf budgets must ascend from at least k = {k}, not {budgets}.")
    task, mapping = make_task(X, weights, reference, options)
    last = None
    for grown in method.builder()(task, [int(budget) for budget in budgets]) if budgets else ():
        if grown is not last:
            tree, last = mapping.from_task(grown), grown
        yield tree


def _pruned(X: Floats, weights: Floats | None, tree: Tree, reference: Reference) -> Fit:
    X = np.asarray(X, dtype=np.float64)
    tree, leaves = prune(tree, tree.apply(X)[counted_rows(weights)])
    return _measured(
        X, weights, tree, leaves if len(leaves) == len(X) else tree.apply(X), reference
    )


def _measured(
    X: Floats, weights: Floats | None, tree: Tree, leaves: Ints, reference: Reference
) -> Fit:
    if reference.origin != "labels":
        k = len(reference.centers)
        tree = renumber(tree, best_match(tree.cluster[leaves], reference.labels, k, weights))
    labels = tree.cluster[leaves]
    centers = moved_centers(X, labels, reference.centers, weights)
    agreement = float(np.average(labels == reference.labels, weights=weights))
    cost = cost_to_centers(X, labels, centers, weights)
    return Fit(tree, leaves, centers, cost, reference, agreement)
