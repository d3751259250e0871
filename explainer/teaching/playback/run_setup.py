"""From a study to the run that is played."""

from dataclasses import dataclass

from explainer.builders.budget import leaf_budget
from explainer.builders.divide_and_share import Epsilon
from explainer.clustering.costs import cost_ratio
from explainer.clustering.kmeans import seeded_centers
from explainer.clustering.reference import Reference, weighted_rows
from explainer.study import Analysis, Study
from explainer.teaching.playback.cuts import Playback, follow_rows
from explainer.teaching.playback.draws import Draws
from explainer.utils.arrays import Floats
from explainer.utils.overflow import rescale, safe_exponent


@dataclass(frozen=True)
class Stage:
    """`seeded` takes (1+δ)k centers from k-means++ in place of the reference's k."""

    study: Study
    analysis: Analysis
    epsilon: Epsilon = "wide"
    seeded: bool = False

    @property
    def draws(self) -> Draws:
        return self.study.memo.get(
            "draws",
            (self.analysis.settings, self.seeded),
            lambda: Draws.opening_on_a_share(self._centers(), self.analysis.settings.seed),
        )

    def playback(self, number: int) -> Playback:
        def follow() -> Playback:
            run = self.draws.run(number, delta, self.epsilon)
            budget = leaf_budget(len(run.centers), delta)
            return follow_rows(run, self.analysis.matrix, budget, self._reference.cost)

        delta = self.analysis.settings.delta
        key = (self.analysis.settings, self.epsilon, self.seeded, number)
        return self.study.memo.get("playback", key, follow)

    def variant_costs(self, playback: Playback) -> dict[str, float]:
        """The finished tree's cost in each of the paper's variants, over the reference's."""
        matrix, reference, run = self.analysis.matrix, self._reference, playback.run
        costs = {
            "Leaves keep their original center": run.cost(matrix.X, matrix.weights),
            "Centers move to their clusters' means": run.cost(
                matrix.X, matrix.weights, to="cluster_means"
            ),
            "Each leaf is its own cluster": run.cost(matrix.X, matrix.weights, to="leaf_means"),
        }
        return {name: cost_ratio(cost, reference.cost) for name, cost in costs.items()}

    @property
    def _reference(self) -> Reference:
        """Not the fit's, which depends on the method and δ: a link must name one run."""
        return self.study.reference(self.analysis.settings)

    def _centers(self) -> Floats:
        if not self.seeded:
            return self.analysis.by_segment(self._reference.centers)
        matrix, settings = self.analysis.matrix, self.analysis.settings
        exponent = safe_exponent(matrix.X)
        rows, mass = weighted_rows(rescale(matrix.X, exponent), matrix.weights)
        wanted = min(settings.max_leaves, len(rows))
        return rescale(seeded_centers(rows, wanted, mass, settings.seed), -exponent)
