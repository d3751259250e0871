"""From a study to the run that is played. It sees only the features that count in a distance."""

from dataclasses import dataclass

import numpy as np

from explainer.builders.budget import leaf_budget
from explainer.builders.divide_and_share import Epsilon, Run
from explainer.clustering.costs import cost_ratio
from explainer.clustering.kmeans import seeded_centers
from explainer.clustering.reference import weighted_rows
from explainer.features.matrix import Matrix
from explainer.settings import Settings
from explainer.study import Study
from explainer.teaching.playback.cuts import Playback, follow_rows
from explainer.teaching.playback.draws import DrawSequence
from explainer.teaching.playback.story import Dataset
from explainer.utils.arrays import Floats
from explainer.utils.cache import cached
from explainer.utils.overflow import rescale, safe_exponent


@dataclass(frozen=True)
class RunSetup:
    """`seeded` takes (1+δ)k centers from k-means++ in place of the reference's k."""

    study: Study
    settings: Settings
    epsilon: Epsilon = "wide"
    seeded: bool = False

    @property
    def draws(self) -> DrawSequence:
        return _draws(self.study, self.settings, self.seeded)

    @property
    def dataset(self) -> Dataset:
        matrix = self.study.matrix(self.settings.choices)
        features, cost = (
            matrix.preparation.measured.features,
            self.study.reference(self.settings).cost,
        )
        return Dataset(features, _measured(matrix, matrix.X), matrix.weights, cost)

    def run(self, number: int) -> Run:
        return self.draws.run(number, self.settings.delta, self.epsilon)

    def playback(self, number: int) -> Playback:
        run = self.run(number)
        return follow_rows(run, self.dataset, leaf_budget(len(run.centers), self.settings.delta))

    def variant_costs(self, number: int) -> dict[str, float]:
        """The finished tree's cost in each of the paper's variants, divided by the reference's."""
        run, dataset = self.run(number), self.dataset
        X, weights = dataset.X, dataset.weights
        costs = {
            "Leaves keep their original center": run.cost(X, weights),
            "Centers move to their clusters' means": run.cost(X, weights, to="cluster_means"),
            "Each leaf is its own cluster": run.cost(X, weights, to="leaf_means"),
        }
        return {name: cost_ratio(cost, dataset.reference_cost) for name, cost in costs.items()}


@cached(size=4)
def _draws(study: Study, settings: Settings, seeded: bool) -> DrawSequence:
    matrix = study.matrix(settings.choices)
    if seeded:
        centers = _kmeans_plus_plus(matrix, settings)
    else:
        # Not the fit's reference, which depends on the method and δ: a link must identify one run.
        centers = study.analysis(settings).by_segment(study.reference(settings).centers)
    return DrawSequence.starting_with_shared_center(_measured(matrix, centers), settings.seed)


def _measured(matrix: Matrix, points: Floats) -> Floats:
    counts = np.array([feature.clustered for feature in matrix.preparation.features])
    return points if counts.all() else points[:, counts]  # the matrix may be too large to copy


def _kmeans_plus_plus(matrix: Matrix, settings: Settings) -> Floats:
    exponent = safe_exponent(matrix.X)
    rows, mass = weighted_rows(rescale(matrix.X, exponent), matrix.weights)
    wanted = min(settings.max_leaves, len(rows))
    return rescale(seeded_centers(rows, wanted, mass, settings.seed), -exponent)
