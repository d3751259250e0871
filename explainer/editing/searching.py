"""The edits that a search makes: improve the tree around its locks, or take another one."""

from dataclasses import replace

import numpy as np

from explainer.builders.budget import leaf_budget
from explainer.builders.fitting import Fit
from explainer.builders.improving import improve_tree
from explainer.builders.pinning import cut_at
from explainer.builders.rounding import round_thresholds
from explainer.clustering.matching import best_match, renumber
from explainer.editing.editor import Editor, segments_in, table_labels
from explainer.editing.operations import Draft, tidied
from explainer.editing.segments import Segment, follow
from explainer.study import Analysis
from explainer.tree import Tree


def rule_budget(analysis: Analysis) -> int:
    """A segment that was added by hand earns its rules."""
    return leaf_budget(max(analysis.settings.k, analysis.model.k), analysis.settings.delta)


def improve_rest(editor: Editor) -> bool:
    """Search around the locked cuts. False if nothing better was found."""
    now, before = editor.unnamed, editor.draft
    options = editor.study.tree_options(replace(now.settings, method="search"))
    if now.settings.method == "search":
        options = now.options  # a default limit may have given way
    tree, places = improve_tree(
        now.matrix.X,
        now.matrix.weights,
        now.fit.reference,
        now.fit.tree,
        before.locks,
        rule_budget(now),
        options,
    )
    if tree is not now.fit.tree:
        editor.apply("Improved the rest", _draft_of(editor, tree, frozenset(places.values())))
    return editor.draft is not before


def take_tree(editor: Editor, fit: Fit) -> None:
    editor.apply("Took another tree", _draft_of(editor, fit.tree, frozenset()))


def _draft_of(editor: Editor, scaled: Tree, locks: frozenset[int]) -> Draft:
    """A tree on the scaled matrix, as the successor of the one in use."""
    now, matrix = editor.unnamed, editor.found.matrix
    k = len(now.segment_index)
    numbers = best_match(scaled.predict(matrix.X), segments_in(now), k, matrix.weights)
    unknown = tuple(map(Segment, range(k)))
    draft = tidied(Draft(renumber(scaled, numbers), unknown, locks), matrix.X, matrix.weights)
    leaves = draft.tree.apply(matrix.X)
    tree = round_thresholds(draft.tree, leaves, matrix.values)
    # A cut that stayed keeps the threshold that was typed, however round it is.
    stayed = {cut_at(now.fit.tree, n): t for n, t in enumerate(now.model.tree.threshold)}
    thresholds = [stayed.get(cut_at(draft.tree, n), t) for n, t in enumerate(tree.threshold)]
    k = len(draft.segments)
    labels = table_labels(editor.study, matrix, tree.cluster[leaves], k)
    followers = follow(labels, k, [editor.partition()])
    return Draft(replace(tree, threshold=np.array(thresholds)), followers, draft.locks)
