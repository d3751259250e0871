"""From a study to the run that is played."""

from dataclasses import dataclass

from explainer.builders.budget import leaf_budget
from explainer.builders.divide_and_share import Epsilon
from explainer.clustering.costs import cost_ratio
from explainer.clustering.kmeans import seeded_centers
from explainer.clustering.reference import weighted_rows
from explainer.features.matrix import Matrix
from explainer.settings import Settings
from explainer.study import Study
from explainer.teaching.playback.cuts import Playback, follow_rows
from explainer.teaching.playback.draws import DrawSequence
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

    def playback(self, number: int) -> Playback:
        return _playback(self.study, self.settings, self.epsilon, self.seeded, number)

    def variant_costs(self, playback: Playback) -> dict[str, float]:
        """The finished tree's cost in each of the paper's variants, divided by the reference's."""
        matrix, run = self.study.matrix(self.settings.choices), playback.run
        reference = self.study.reference(self.settings)
        costs = {
            "Leaves keep their original center": run.cost(matrix.X, matrix.weights),
            "Centers move to their clusters' means": run.cost(
                matrix.X, matrix.weights, to="cluster_means"
            ),
            "Each leaf is its own cluster": run.cost(matrix.X, matrix.weights, to="leaf_means"),
        }
        return {name: cost_ratio(cost, reference.cost) for name, cost in costs.items()}


@cached(size=4)
def _playback(
    study: Study, settings: Settings, epsilon: Epsilon, seeded: bool, number: int
) -> Playback:
    run = _draws(study, settings, seeded).run(number, settings.delta, epsilon)
    budget = leaf_budget(len(run.centers), settings.delta)
    return follow_rows(run, study.matrix(settings.choices), budget, study.reference(settings).cost)


@cached(size=4)
def _draws(study: Study, settings: Settings, seeded: bool) -> DrawSequence:
    if seeded:
        centers = _kmeans_plus_plus(study.matrix(settings.choices), settings)
    else:
        # Not the fit's reference, which depends on the method and δ: a link must identify one run.
        centers = study.analysis(settings).by_segment(study.reference(settings).centers)
    return DrawSequence.starting_with_shared_center(centers, settings.seed)


def _kmeans_plus_plus(matrix: Matrix, settings: Settings) -> Floats:
    exponent = safe_exponent(matrix.X)
    rows, mass = weighted_rows(rescale(matrix.X, exponent), matrix.weights)
    wanted = min(settings.max_leaves, len(rows))
    return rescale(seeded_centers(rows, wanted, mass, settings.seed), -exponent)
