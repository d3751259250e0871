"""The lesson's running example: the two-feature sample, its k-means clusters and one good tree."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from explainer.builders.divide_and_share import Run, divide_and_share
from explainer.clustering.costs import cost_to_means
from explainer.clustering.reference import Reference, centers_reference
from explainer.features.preparation import Feature
from explainer.reading.reader import read_table
from explainer.samples import SAMPLES, TEACHING_SAMPLE
from explainer.settings import Settings
from explainer.study import Study
from explainer.teaching.cut_room import room_for_cut
from explainer.tree import Tree
from explainer.utils.arrays import Floats, Ints

TICK = 0.5  # the step between possible thresholds, in the columns' own units
_DRAWS = 100


@dataclass(frozen=True, eq=False)
class LessonExample:
    """Rows, centers and trees are scaled. A `place` is a threshold in its column's own units."""

    features: tuple[Feature, ...]
    X: Floats
    reference: Reference  # the largest cluster first, as segments are numbered

    @property
    def centers(self) -> Floats:
        return self.reference.centers

    @property
    def k(self) -> int:
        return len(self.centers)

    @cached_property
    def tree(self) -> Tree:
        """A tree of k leaves: the best of many random ones, with each threshold then optimised.

        The app's search would also work, but the lesson must open before it is compiled.
        """
        rng = np.random.default_rng(0)
        runs = [divide_and_share(self.centers, 0, random_state=rng) for _ in range(_DRAWS)]
        tree, last_price = min(map(_cut_midway, runs), key=self.price), np.inf
        while self.price(tree) != last_price:
            last_price = self.price(tree)
            for node in cuts_of(tree):
                places, prices = self.price_curve(tree, node)
                cheapest = places[prices == prices.min()]
                tree = self.moved(tree, node, float(cheapest[len(cheapest) // 2]))
        return tree

    def price(self, tree: Tree) -> float:
        return cost_to_means(self.X, tree.predict(self.X)) / self.reference.cost

    def places(self, feature: int, points: Floats) -> Floats:
        """The ticks that lie strictly between the lowest and the highest of `points`."""
        ticks = self.features[feature].to_own(points[:, feature]).round(9) / TICK
        return TICK * np.arange(np.floor(ticks.min()) + 1, np.ceil(ticks.max()))

    def scaled(self, feature: int, place: float) -> float:
        return float(self.features[feature].to_scaled(np.array(place)))

    def place_of(self, tree: Tree, node: int) -> float:
        own = self.features[tree.feature[node]].to_own(tree.threshold[node])
        return TICK * round(float(own) / TICK)

    def moved(self, tree: Tree, node: int, place: float) -> Tree:
        threshold = tree.threshold.copy()
        threshold[node] = self.scaled(int(tree.feature[node]), place)
        return replace(tree, threshold=threshold)

    def free_places(self, tree: Tree, node: int) -> Floats:
        """Where a cut can be dragged to, without passing another."""
        feature = int(tree.feature[node])
        places, (low, high) = self.places(feature, self.X), room_for_cut(tree, node, feature)
        scaled = self.features[feature].to_scaled(places)
        return places[(low < scaled) & (scaled < high)]

    def prices(self, tree: Tree, node: int, places: Floats) -> Floats:
        return np.array([self.price(self.moved(tree, node, place)) for place in places])

    def price_curve(self, tree: Tree, node: int) -> tuple[Floats, Floats]:
        """The possible thresholds of one cut, and the tree's price with each."""
        places = self.places(int(tree.feature[node]), self.X[dict(tree.route(self.X))[node]])
        return places, self.prices(tree, node, places)

    def misplaced(self, tree: Tree) -> Ints:
        return np.flatnonzero(tree.predict(self.X) != self.reference.labels)


def _cut_midway(run: Run) -> Tree:
    """The run's tree with each cut halfway between the nearest centers on its two sides."""
    threshold = run.tree.threshold.copy()
    for step in run.steps:
        values = run.centers[:, step.feature]
        for split in step.splits:
            left, right = values[split.left_centers], values[split.right_centers]
            threshold[split.node] = (left.max() + right.min()) / 2
    return replace(run.tree, threshold=threshold)


def cuts_of(tree: Tree) -> list[int]:
    """The inner nodes, from the top down."""
    return sorted((n for n in tree.walk() if not tree.is_leaf(n)), key=lambda n: tree.depth[n])


@cache
def running_example() -> LessonExample:
    """It reads its own copy of the sample, so a visitor's choices cannot change it."""
    sample = SAMPLES[TEACHING_SAMPLE]
    study, settings = Study(read_table(sample.path)), Settings(sample.k, plain=True)
    matrix, found = study.matrix(settings.choices), study.reference(settings)
    by_size = np.argsort(-np.bincount(found.labels), kind="stable")
    reference = centers_reference(matrix.X, found.centers[by_size], None)
    return LessonExample(matrix.preparation.features, matrix.X, reference)
