"""A raw run of Divide-and-Share, as a story."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from explainer.describe.rules import question_at
from explainer.features.preparation import Preparation
from explainer.features.wording import split_subject
from explainer.teaching.playback import narration, pseudocode
from explainer.teaching.playback.cuts import Playback, PlaybackCut
from explainer.teaching.playback.story import (
    Frame,
    Gauge,
    Group,
    Marker,
    RandomCut,
    Story,
    StoryNode,
    leaf_gauge,
)
from explainer.utils.palette import segment_colour
from explainer.utils.text import rounded

_COST = (
    "The cost with each row at the nearest center in its cell, divided by the cost of the "
    "reference clustering, which is the dashed line."
)


def run_story(playback: Playback, colour: Callable[[int], str] = segment_colour) -> Story:
    run, costs = playback.run, playback.costs.tolist()
    centers = tuple(Marker(index, center) for index, center in enumerate(run.centers))
    frames = (
        Frame(*narration.start(playback), centers),
        *(_frame(playback, cut) for cut in playback.cuts),
        Frame(*narration.end(playback), centers),
    )
    cost = Gauge("Cost to centers", _COST, tuple(costs), tuple(f"{rounded(c)}×" for c in costs), 1)
    return Story(
        title="Divide-and-Share",
        features=playback.features,
        tree=run.tree,
        nodes=_nodes(playback),
        groups=tuple(Group(f"Center {c + 1}", colour(c)) for c in range(len(centers))),
        rows=playback.shown,
        leaves=run.tree.apply(playback.shown),
        first_groups=playback.first_centers,
        n_rows=playback.n_rows,
        code=pseudocode.LINES,
        frames=frames,
        gauges=(leaf_gauge("Leaves", run.n_leaves, playback.budget), cost),
        centers=run.centers,
        warning=narration.over_budget(playback),
    )


def _frame(playback: Playback, cut: PlaybackCut) -> Frame:
    split, centers = cut.split, playback.run.centers
    feature = playback.features[cut.step.feature]
    sides = {split.left: set(split.left_centers), split.right: set(split.right_centers)}
    markers = tuple(
        Marker(center, centers[center], tuple(side for side in sides if center in sides[side]))
        for center in split.centers.tolist()
    )
    median = np.median(centers[split.centers], axis=0)
    return Frame(
        narration.what_happened(cut),
        narration.figures(cut, feature),
        markers,
        split.node,
        pseudocode.numbers(cut, feature, playback.run.epsilon),
        RandomCut(median, split.radius, split.half_width, cut.separated, cut.new_centers),
    )


def _nodes(playback: Playback) -> tuple[StoryNode, ...]:
    tree, preparation = playback.run.tree, Preparation(playback.features)
    cuts = zip(tree.feature, tree.threshold, strict=True)
    own = np.array([playback.features[f].to_own(t) if f >= 0 else t for f, t in cuts])
    own_tree = replace(tree, threshold=own)
    nodes = [StoryNode((cluster,)) for cluster in tree.cluster.tolist()]
    for cut in playback.cuts:
        split, feature = cut.split, playback.features[cut.step.feature]
        question, children = narration.question(cut, feature), (split.left, split.right)
        # A random cut can also fall outside the answers, where no words describe it.
        if feature.cuts_between_answers(own[split.node]):
            condition, yes, no = question_at(own_tree, split.node, preparation)
            question, children = split_subject(condition), (yes, no)
        nodes[split.node] = StoryNode(tuple(split.centers.tolist()), question, children)
    return tuple(nodes)
