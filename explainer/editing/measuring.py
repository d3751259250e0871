"""The analysis of a tree that was not grown but given."""

from dataclasses import replace

import numpy as np

from explainer.builders.fitting import Fit
from explainer.clustering.costs import cost_ratio, cost_to_centers
from explainer.clustering.kmeans import moved_centers
from explainer.clustering.matching import best_match, renumber
from explainer.model.fitted_sample import FittedSample
from explainer.study import Analysis, Study
from explainer.tree import Tree
from explainer.utils.text import percent


def analyse_tree(study: Study, found: Analysis, tree: Tree, edited: bool) -> Analysis:
    """Measure `tree` against the reference of `found`, so that the two prices can be compared.

    `tree` is in the columns' own units, and its clusters are the segments, each with some rows.
    """
    matrix, reference = found.matrix, found.fit.reference
    X, weights, leaves = matrix.X, matrix.weights, tree.apply(matrix.values)
    k = max(len(reference.centers), int(tree.cluster.max()) + 1)
    # A segment that the reference lacks is matched to an empty cluster, whose center is a repeat.
    reference = replace(reference, centers=reference.centers[np.arange(k) % len(reference.centers)])
    cluster_of = best_match(tree.cluster[leaves], reference.labels, k, weights)
    labels = cluster_of[tree.cluster[leaves]]
    centers = moved_centers(X, labels, reference.centers, weights)
    fit = Fit(
        tree=renumber(matrix.preparation.scaled_tree(tree), cluster_of),
        leaves=leaves,
        centers=centers,
        cost=cost_to_centers(X, labels, centers, weights),
        reference=reference,
        agreement=float(np.average(labels == reference.labels, weights=weights)),
    )
    segment_index = np.argsort(cluster_of)
    model = study.model_of(found.settings, fit, segment_index, tree)
    model = replace(
        model,
        edited=edited,
        notes=model.notes + (_cost_note(fit, found.fit),) * edited,
        sample=FittedSample.draw(X, weights, tree.cluster[leaves], found.options),
    )
    return Analysis(matrix, fit, found.options, segment_index, model, found.seconds)


def cost_change(price: float, before: float) -> str:
    """Such as "2.5 % more"."""
    excess = round(cost_ratio(price, before) - 1, 9) if price != before else 0
    return f"{percent(abs(excess))} {'more' if excess > 0 else 'less'}" if excess else "no more"


def _cost_note(fit: Fit, found: Fit) -> str:
    return f"The edited tree costs {cost_change(fit.cost, found.cost)} than the one that was found."
