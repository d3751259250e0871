"""From a matrix and a reference clustering to a finished tree, by any method."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from explainer.builders.methods import METHODS
from explainer.builders.options import TreeOptions
from explainer.builders.pruning import prune
from explainer.builders.task import Task
from explainer.clustering.costs import cost_ratio, cost_to_centers
from explainer.clustering.kmeans import lloyd, moved_centers
from explainer.clustering.matching import best_match, renumber
from explainer.clustering.reference import Reference, centers_reference, weighted_rows
from explainer.errors import InputError
from explainer.tree import Tree
from explainer.utils.arrays import Floats, Ints
from explainer.utils.overflow import rescale, safe_exponent

_TRIAL_ROWS, _TRIAL_ROWS_PER_CENTER = 20_000, 100
_GAIN_ON_SAMPLE = 1e-3  # a smaller gain is noise, and not worth a pass over all rows
_GAIN = 1e-9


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
    fitter = _Fitter(X, weights, reference, options)
    return fitter.finish(next(fitter.trees([max_leaves])), reference)


def grow_tree(
    X: Floats, weights: Floats | None, reference: Reference, max_leaves: int, options: TreeOptions
) -> Tree:
    """The method's own tree, not pruned, whose `cluster` indexes `reference.centers`."""
    return next(_Fitter(X, weights, reference, options).trees([max_leaves]))


def improve_reference(X: Floats, weights: Floats | None, fit: Fit, seed: int) -> Fit:
    """The same tree, measured against a cheaper k-means clustering if its centers lead to one.

    k-means only finds a local optimum, and a price against a poor one would flatter the tree.
    Clusters that the user gave are never replaced: `fit` then comes back as it is.
    """
    if fit.reference.origin != "kmeans":
        return fit
    fitter = _Fitter(X, weights, fit.reference, TreeOptions(seed=seed))
    cheaper = fitter.cheaper_reference(fit)
    return fitter.finish(fit.tree, cheaper) if cheaper else fit


def fit_curve(
    X: Floats,
    weights: Floats | None,
    reference: Reference,
    budgets: Iterable[int],
    options: TreeOptions,
    known: Mapping[int, Fit] | None = None,
) -> Iterator[Fit]:
    """One fit for each ascending budget, each building on the last, all against `reference`.

    `known` holds this method's fits by budget; the curve is at least as good at those budgets.
    A monotone method never gets worse as the budget grows.
    """
    budgets, known = list(budgets), known or {}
    fitter = _Fitter(X, weights, reference, options, [fit.tree for fit in known.values()])
    best: list[Fit] = []
    last_tree = None
    for budget, tree in zip(budgets, fitter.trees(budgets), strict=True):
        if tree is not last_tree:
            earlier = best if METHODS[options.method].monotone else []
            best, last_tree = [*earlier, fitter.finish(tree, reference)], tree
        if budget in known:
            best.insert(0, fitter.finish(known[budget].tree, reference))
        best = [min(best, key=_loss)]
        yield best[0]


def _loss(fit: Fit) -> float:
    return -fit.agreement if fit.reference.origin == "labels" else fit.cost


def _scaled(tree: Tree, exponent: int) -> Tree:
    return replace(tree, threshold=rescale(tree.threshold, exponent)) if exponent else tree


class _Fitter:
    """Makes a `Task` of the caller's rows, and measures the resulting trees on all of them."""

    def __init__(
        self,
        X: Floats,
        weights: Floats | None,
        reference: Reference,
        options: TreeOptions,
        hints: Sequence[Tree] = (),
    ) -> None:
        self.X, self.weights = np.asarray(X, dtype=np.float64), weights
        rows, mass = weighted_rows(self.X, weights)
        self.counted = slice(None) if len(rows) == len(X) else np.flatnonzero(np.asarray(weights))
        self.exponent = safe_exponent(rows)
        self.task = Task(
            X=rescale(rows, self.exponent),
            weights=rescale(mass, safe_exponent(np.array([[0], [mass.max()]]))),
            centers=rescale(np.asarray(reference.centers, dtype=np.float64), self.exponent),
            labels=np.asarray(reference.labels[self.counted], dtype=np.intp),
            follows_labels=reference.origin == "labels",
            options=options,
            hints=tuple(_scaled(tree, self.exponent) for tree in hints),
        )

    def trees(self, budgets: list[int]) -> Iterator[Tree]:
        grow, k = METHODS[self.task.options.method].builder(), self.task.k
        if budgets != sorted(budgets) or min(budgets, default=k) < k:
            raise InputError(f"Leaf budgets must ascend from at least k = {k}, not {budgets}.")
        for tree in grow(self.task, [int(budget) for budget in budgets]) if budgets else ():
            yield _scaled(tree, -self.exponent)

    def finish(self, tree: Tree, reference: Reference) -> Fit:
        X, weights = self.X, self.weights
        tree, leaves = prune(tree, tree.apply(X)[self.counted])
        if len(leaves) < len(X):
            leaves = tree.apply(X)
        if reference.origin != "labels":
            numbers = best_match(tree.cluster[leaves], reference.labels, self.task.k, weights)
            tree = renumber(tree, numbers)
        labels = tree.cluster[leaves]
        centers = moved_centers(X, labels, reference.centers, weights)
        agreement = float(np.average(labels == reference.labels, weights=weights))
        cost = cost_to_centers(X, labels, centers, weights)
        return Fit(tree, leaves, centers, cost, reference, agreement)

    def cheaper_reference(self, fit: Fit) -> Reference | None:
        """k-means restarted from the tree's centers, if cheaper; it keeps the old numbering."""
        task, old = self.task, fit.reference
        trial = task.sample(max(_TRIAL_ROWS, _TRIAL_ROWS_PER_CENTER * task.k))
        centers = lloyd(trial.X, rescale(fit.centers, self.exponent), trial.weights)
        if trial is not task:
            ours, theirs = (
                centers_reference(trial.X, candidate, trial.weights).cost
                for candidate in (centers, lloyd(trial.X, task.centers, trial.weights))
            )
            if fit.cost < old.cost:
                centers = rescale(fit.centers, self.exponent)
            elif ours > theirs * (1 - _GAIN_ON_SAMPLE):
                return None
            centers = lloyd(task.X, centers, task.weights)
        options = [rescale(centers, -self.exponent)] + [fit.centers] * (fit.cost < old.cost)
        new = min(
            (centers_reference(self.X, option, self.weights, "kmeans") for option in options),
            key=lambda reference: reference.cost,
        )
        if new.cost >= old.cost * (1 - _GAIN):
            return None
        numbers = best_match(new.labels, old.labels, task.k, self.weights)
        return replace(new, centers=new.centers[np.argsort(numbers)], labels=numbers[new.labels])
