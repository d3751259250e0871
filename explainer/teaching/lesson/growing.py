"""The lesson's tree, as a story for the player."""

from dataclasses import replace

from explainer.teaching.lesson.example import LessonExample, cuts_of
from explainer.teaching.playback.story import Dataset, Group, Story
from explainer.teaching.playback.tree_story import tree_story
from explainer.utils.palette import segment_colour


def growing_story(example: LessonExample) -> Story:
    tree, places = example.tree, example.tree.threshold.copy()
    for node in cuts_of(tree):
        places[node] = example.place_of(tree, node)
    dataset = Dataset(example.features, example.X, None, example.reference.cost)
    groups = [Group(f"Cluster {c + 1}", segment_colour(c)) for c in range(example.k)]
    in_own_units, leaves = replace(tree, threshold=places), tree.apply(example.X)
    story = tree_story(dataset, in_own_units, leaves, groups, example.k, "cluster")
    # The price is the lesson's next step.
    *frames, end = story.frames
    return replace(story, frames=(*frames, replace(end, figures="Each leaf is one rule.")))
