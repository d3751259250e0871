"""Improve a tree that someone edited, around the cuts that they locked."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from explainer.builders.options import TreeOptions
from explainer.builders.pinning import same_cuts
from explainer.builders.search.improvement import improve
from explainer.builders.task_mapping import make_task
from explainer.clustering.matching import best_match, renumber
from explainer.clustering.reference import Reference, labels_reference
from explainer.tree import Tree
from explainer.utils.arrays import Floats


def improve_tree(
    X: Floats,
    weights: Floats | None,
    reference: Reference,
    tree: Tree,
    locked: Collection[int],
    max_leaves: int,
    options: TreeOptions,
) -> tuple[Tree, dict[int, int]]:
    """A tree that is nearer to the limits or cheaper, or else `tree`; and where each lock went.

    A locked node keeps its place and its threshold. The cuts above it keep their feature, and all
    others may change. The clusters are those of `tree`, numbered as there. They must be numbered
    as in `reference` only if that holds labels to follow.
    """
    before, follows_labels = tree.predict(X), reference.origin == "labels"
    numbers, dense = np.arange(len(reference.centers)), tree
    if not follows_labels:
        numbers, labels = np.unique(before, return_inverse=True)
        reference = replace(labels_reference(X, labels, weights), origin="centers")
        rank = np.searchsorted(numbers, np.arange(tree.cluster.max() + 1))
        dense = renumber(tree, rank.clip(max=len(numbers) - 1))
    if len(numbers) == 1:
        return tree, {node: node for node in locked}
    task, mapping = make_task(X, weights, reference, replace(options, method="search"))
    start = mapping.to_task(dense)
    found = improve(task, start, locked, max(max_leaves, len(numbers)))
    if found is start:
        return tree, {node: node for node in locked}
    found = mapping.from_task(found)
    if not follows_labels:
        match = best_match(found.predict(X), reference.labels, len(numbers), weights)
        found = renumber(found, numbers[match])
    places = same_cuts(tree, found)
    return found, {node: places[node] for node in locked}
