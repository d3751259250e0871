"""Each method on the same rows, measured against the reference of the tree in use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from explainer.builders.budget import leaf_budget
from explainer.builders.enforcement import Extremes
from explainer.builders.fitting import fit_curve
from explainer.builders.limits import Limits, rule_lengths
from explainer.clustering.costs import cost_ratio
from explainer.clustering.matching import best_match
from explainer.settings import AUTO
from explainer.study import Analysis, Study

_MAX_AUTOMATIC_WORK = 4_000_000  # rows × features × clusters that all methods finish in seconds


@dataclass(frozen=True)
class MethodScore:
    method: str
    price: float
    agreement: float
    leaves: int
    longest_rule: int
    conditions: float  # in a row's rule, on average; a range has two
    smallest_segment: float  # a share of the weight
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


def by_method(study: Study, in_use: Analysis, method: str) -> Analysis:
    """Only the search keeps to limits, so the other methods run without the user's."""
    settings = replace(in_use.settings, method=method)
    if method != "search":
        settings = replace(settings, max_conditions=AUTO, min_segment=AUTO)
    return study.analysis(settings)


def score_method(other: Analysis, in_use: Analysis) -> MethodScore:
    reference, weights = in_use.fit.reference, in_use.matrix.weights
    tree, labels = other.fit.tree, other.fit.labels
    if reference.origin != "labels":
        labels = best_match(labels, reference.labels, len(reference.centers), weights)[labels]
    lengths = rule_lengths(tree, other.options.groups)
    leaf_weights = tree.totals(other.fit.leaves, weights)[tree.leaves]
    return MethodScore(
        method=other.settings.method,
        price=cost_ratio(other.fit.cost, reference.cost),
        agreement=float(np.average(labels == reference.labels, weights=weights)),
        leaves=tree.n_leaves,
        longest_rule=int(lengths.max()),
        conditions=float(np.average(lengths, weights=leaf_weights)),
        smallest_segment=float(other.model.shares.min()),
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


def price_curve(study: Study, other: Analysis, in_use: Analysis) -> Iterator[CurvePoint]:
    """The tree that `other`'s method gives at each budget, as it would if that δ were chosen."""
    matrix, settings = in_use.matrix, other.settings
    budgets = curve_budgets(settings.k, settings.max_leaves)
    start = study.reference(settings)
    fits = fit_curve(matrix.X, matrix.weights, start, budgets, other.options)
    required = settings.limits(Limits())
    for budget, fit in zip(budgets, fits, strict=True):
        found = Extremes.of(fit, matrix.weights, other.options.groups)
        if not (found.is_too_long(required) or found.is_too_small(required)):
            price = cost_ratio(fit.cost, in_use.fit.reference.cost)
            yield CurvePoint(budget, fit.tree.n_leaves, price, fit.agreement)
