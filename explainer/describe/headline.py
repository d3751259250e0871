"""The result in one sentence, and its price in another."""

from collections import Counter

import numpy as np

from explainer.clustering.costs import cost_to_means
from explainer.features.matrix import Matrix
from explainer.model.record import Model
from explainer.utils.text import count, listing, percent, shorten

STRUCTURE_MEANING = (
    "k-means is the usual way to find groups, but its groups cannot be put into words. Its "
    "structure is the share of the differences between rows (the variance) that its groups explain."
)
EDITED = "The tree was edited by hand."
_COLUMNS_NAMED = 4
_TITLE_LENGTH = 40


def headline(model: Model) -> str:
    """How many segments, from which columns, and how well they follow the reference."""
    return _result(model) + f" {EDITED}" * model.edited


def _result(model: Model) -> str:
    if not (titles := [shorten(title, _TITLE_LENGTH) for title, _ in reliance(model)]):
        return "1 segment holds every row."
    if len(titles) > _COLUMNS_NAMED + 1:
        titles[_COLUMNS_NAMED:] = [f"{len(titles) - _COLUMNS_NAMED:,} more columns"]
    segments, defined = count(model.k, "segment"), f"defined by {listing(titles)}"
    if model.explains != "kmeans":
        placed = f"{percent(model.agreement)} of rows as the given {model.explains} do"
        return f"{segments}, {defined}, place {placed}."
    if model.structure_kept is None:
        return f"{segments} are {defined}."
    kept = "all" if model.structure_kept == 1 else percent(model.structure_kept)
    return f"{segments}, {defined}, keep {kept} of the structure that k-means finds."


def price_sentence(model: Model) -> str:
    n_rules, rule = model.tree.n_leaves, "edited rule" if model.edited else "rule"
    subject = f"These {count(n_rules, rule)} place" if n_rules > 1 else f"One {rule} places"
    placed = f"{subject} {percent(model.agreement)} of rows"
    if model.explains != "kmeans":
        return f"{placed} as the given {model.explains} do."
    excess = round(model.price - 1, 9)
    extra = f"{percent(abs(excess))} {'more' if excess > 0 else 'less'}" if excess else "no more"
    return f"{placed} as k-means does, at {extra} cost."


def structure_kept(matrix: Matrix, cost: float, reference_cost: float) -> float:
    """The variance that the segments explain, as a share of what the reference explains."""
    total = cost_to_means(matrix.X, np.zeros(len(matrix.X), dtype=np.intp), matrix.weights)
    if cost <= reference_cost or total <= reference_cost:
        return 1.0
    return round(max(total - cost, 0.0) / (total - reference_cost), 9)


def reliance(model: Model) -> list[tuple[str, float]]:
    """For each column in the rules, its title and the share of rows whose rule mentions it."""
    tree, features = model.tree, model.preparation.features
    weight: Counter[str] = Counter()
    for leaf in tree.leaves:
        share = model.node_weights[leaf] / model.node_weights[0]
        weight.update({features[index].shown_name: share for index in tree.box(leaf)})
    shares = [(title, min(round(float(share), 12), 1.0)) for title, share in weight.items()]
    return sorted(shares, key=lambda pair: -pair[1])
