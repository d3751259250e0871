"""Each method on the same rows, measured against the reference of the tree in use."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explainer.builders.budget import leaf_budget
from explainer.builders.fitting import fit_curve
from explainer.clustering.costs import cost_ratio
from explainer.clustering.matching import best_match
from explainer.study import Analysis

_MAX_AUTOMATIC_WORK = 4_000_000  # rows × features × clusters that all methods finish in seconds


@dataclass(frozen=True)
class MethodScore:
    method: str
    price: float
    agreement: float
    leaves: int
    depth: int
    conditions: float  # in a row's rule, on average; a range has two
    seconds: float


@dataclass(frozen=True)
class CurvePoint:
    budget: int
    leaves: int
    price: float
    agreement: float


def is_slow(analysis: Analysis) -> bool:
    """Whether comparisons should run only when the visitor asks for them."""
    return (
        analysis.matrix.X.size * analysis.settings.k > _MAX_AUTOMATIC_WORK
        or analysis.settings.k > 40
    )


def score_method(other: Analysis, in_use: Analysis) -> MethodScore:
    reference, weights = in_use.fit.reference, in_use.matrix.weights
    tree, labels = other.fit.tree, other.fit.labels
    if reference.origin != "labels":
        labels = best_match(labels, reference.labels, in_use.settings.k, weights)[labels]
    lengths = [np.isfinite(list(tree.box(leaf).values())).sum() for leaf in tree.leaves]
    leaf_weights = tree.totals(other.fit.leaves, weights)[tree.leaves]
    return MethodScore(
        method=other.settings.method,
        price=cost_ratio(other.fit.cost, reference.cost),
        agreement=float(np.average(labels == reference.labels, weights=weights)),
        leaves=tree.n_leaves,
        depth=int(tree.depth.max()),
        conditions=float(np.average(lengths, weights=leaf_weights)),
        seconds=other.seconds,
    )


def round_deltas(k: int) -> dict[int, float]:
    """Budgets from k to 2k, each with the smallest δ, in steps of 0.1, that allows it."""
    deltas: dict[int, float] = {}
    for tenths in range(11):
        deltas.setdefault(leaf_budget(k, tenths / 10), tenths / 10)
    return deltas


def curve_budgets(k: int, current: int) -> list[int]:
    return sorted({*round_deltas(k), current})


def price_curve(other: Analysis, in_use: Analysis) -> Iterator[CurvePoint]:
    """Run `other`'s method at each budget. At the current budget it is no worse than `other`."""
    matrix, settings = in_use.matrix, other.settings
    budgets = curve_budgets(settings.k, settings.max_leaves)
    reference, known = in_use.fit.reference, {settings.max_leaves: other.fit}
    fits = fit_curve(matrix.X, matrix.weights, reference, budgets, settings.tree_options, known)
    for budget, fit in zip(budgets, fits, strict=True):
        yield CurvePoint(budget, fit.tree.n_leaves, fit.price, fit.agreement)
