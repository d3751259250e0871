"""Are the segments real groups, and would they be found again?"""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from sklearn.decomposition import PCA
from sklearn.metrics import silhouette_samples

from explainer.clustering.costs import nearest_center
from explainer.clustering.kmeans import lloyd, seeded_centers
from explainer.clustering.reference import Reference, centers_reference, kmeans_reference
from explainer.features.matrix import read_as
from explainer.model.prediction import UNCLUSTERED, Placement, place
from explainer.model.record import Model
from explainer.utils.arrays import Bools, Floats, Ints
from explainer.utils.overflow import rescale, safe_exponent
from explainer.utils.text import percent

RESAMPLES = 10
SAMPLE_ROWS = 2_000
_MAX_DIMENSIONS = 40
_SIGMAS = np.linspace(0.001, 3, 21)  # of the lognormals that are fitted to a skewed column
_SKEWED_SETS = 3  # several, since the split of long-tailed data varies a lot by chance
_MIN_ROWS = 20
_MAX_RESTARTED = 50  # with more clusters, restarts barely change the figures
_STABLE = 0.75
# The usual words for a silhouette and for a mean overlap, each with its lowest value.
_SEPARATION = (
    (0.7, "far apart"),
    (0.5, "well apart"),
    (0.25, "close together"),
    (-1, "overlapping"),
)
_STABILITY = ((0.85, "very stable"), (_STABLE, "stable"), (0.6, "uncertain"), (0, "unstable"))


@dataclass(frozen=True, eq=False)
class Trust:
    """Each array has one entry per segment, which is NaN if the sample has none of its rows."""

    rows: int  # in the sample
    silhouette: float
    kmeans_silhouette: float  # of k-means on these rows
    chance_silhouette: float  # of k-means on random rows with the same spread and no groups
    separation: Floats  # mean silhouette; a segment of one row has none
    stability: Floats  # mean Jaccard overlap with the closest k-means cluster of a resample

    @property
    def has_clusters(self) -> bool:
        margin = 0.03 + 0.4 / self.rows**0.5  # few rows look clustered by chance
        return self.kmeans_silhouette > self.chance_silhouette + margin

    @property
    def n_unstable(self) -> int:
        return int((self.stability.round(2) < _STABLE).sum())

    @property
    def is_sound(self) -> bool:
        mostly_stable = self.n_unstable <= len(self.stability) / 3
        return self.has_clusters and self.silhouette > self.chance_silhouette and mostly_stable

    @property
    def verdict(self) -> str:
        if not self.has_clusters:
            return (
                "The data show no real clusters at this number of segments: random data of the "
                "same shape split about as cleanly. The segments may still be useful, but "
                "they are not natural groups."
            )
        shaky = (
            f" {self.n_unstable} of the {len(self.stability)} might not be found again in new data."
        ) * bool(self.n_unstable)
        if not self.is_sound:
            return (
                f"The data have real clusters, but these segments follow them poorly.{shaky} "
                "Fewer segments, or more rules, may do better."
            )
        apart = _in_words(self.silhouette, _SEPARATION)
        return (
            "The segments are real groups: they are further apart than segments of random data "
            f"would be. Neighbouring segments are, on average, {apart}.{shaky}"
        )

    def readings(self, segment: int) -> tuple[str, str]:
        """A segment's separation and stability, each in words and figures."""
        separation, stability = self.separation[segment - 1], self.stability[segment - 1]
        if np.isnan(separation):
            return "too rare to tell", "too rare to tell"
        return (
            f"{_in_words(separation, _SEPARATION)} ({separation:.2f})",
            f"{_in_words(stability, _STABILITY)} ({percent(stability)})",
        )


def _in_words(value: float, scale: tuple[tuple[float, str], ...]) -> str:
    return next(word for least, word in scale if round(value, 2) >= least)  # as it is printed


def fitted_trust(model: Model) -> Trust | None:
    """None without the fitted rows, or when they are too few to judge."""
    if model.table is None:
        return None
    name = model.settings.choices.weights
    weights = None if name is None else np.nan_to_num(read_as(model.table, name, "number"))
    return assess(place(model.tree, model.preparation, model.table), weights, model.settings.seed)


def assess(placement: Placement, weights: Floats | None, seed: int) -> Trust | None:
    """None when there are too few rows or segments to compare."""
    rng, k = np.random.default_rng(seed), int(placement.tree.cluster.max()) + 1
    rows = _sample(placement.segments != UNCLUSTERED, weights, rng)
    labels, preparation = placement.segments[rows] - 1, placement.preparation
    found = len(np.unique(labels))
    if found < 2 or len(rows) < max(_MIN_ROWS, 2 * found):
        return None
    X = preparation.to_scaled(preparation.values(placement.parsed.iloc[rows]))
    X = rescale(X, safe_exponent(X))
    X -= X.mean(axis=0)
    widths = silhouette_samples(X, labels)
    if X.shape[1] > _MAX_DIMENSIONS:
        X = PCA(min(_MAX_DIMENSIONS, len(X)), random_state=seed).fit_transform(X)
    sizes = np.bincount(labels, minlength=k)
    separation = np.bincount(labels, widths, k) / np.where(sizes > 1, sizes, np.nan)
    return Trust(
        rows=len(rows),
        silhouette=float(widths.mean()),
        kmeans_silhouette=_kmeans_silhouette(X, found, rng),
        chance_silhouette=max(
            _kmeans_silhouette(fake, found, rng) for fake in _unclustered_data(X, rng)
        ),
        separation=separation,
        stability=_stability(X, labels, k, rng),
    )


def _sample(placed: Bools, weights: Floats | None, rng: np.random.Generator) -> Ints:
    rows = np.flatnonzero(placed if weights is None else placed & (weights > 0))
    size = min(len(rows), SAMPLE_ROWS)
    if weights is None or not size or np.ptp(weights[rows]) == 0:
        return rng.choice(rows, size, replace=False)
    chances = weights[rows] / weights[rows].max()
    return rng.choice(rows, size, p=chances / chances.sum())


def _kmeans(X: Floats, k: int, rng: np.random.Generator) -> Reference:
    seed = int(rng.integers(2**32))
    if k <= _MAX_RESTARTED:
        return kmeans_reference(X, k, None, seed)
    weights = np.ones(len(X))
    return centers_reference(X, lloyd(X, seeded_centers(X, k, weights, seed), weights), None)


def _kmeans_silhouette(X: Floats, k: int, rng: np.random.Generator) -> float:
    labels = _kmeans(X, k, rng).labels
    return float(silhouette_samples(X, labels).mean()) if labels.min() < labels.max() else 0.0


def _unclustered_data(X: Floats, rng: np.random.Generator) -> list[Floats]:
    """Random data sets with X's spread but no clusters: one uniform, and some skewed like X.

    k-means splits any data neatly, so a silhouette means little without this baseline.
    """
    X = X[:, X.std(axis=0) > 0]
    sides = np.linalg.svd(X, compute_uv=False)
    return [
        rng.random((len(X), len(sides))) * sides,
        *(_skewed_data(X, rng) for _ in range(_SKEWED_SETS)),
    ]


def _skewed_data(X: Floats, rng: np.random.Generator) -> Floats:
    """Correlated lognormal columns, each with the spread and the skewness of one of X's."""
    standard = X / X.std(axis=0)
    _, lengths, axes = np.linalg.svd(standard, full_matrices=False)
    normal = rng.standard_normal((len(X), len(lengths))) * lengths @ axes / np.sqrt(len(X))
    skew = stats.skew(standard)
    misses = [np.abs(stats.skew(np.expm1(normal * sigma)) - np.abs(skew)) for sigma in _SIGMAS]
    sigmas = np.copysign(_SIGMAS[np.argmin(misses, axis=0)], skew)
    skewed = np.expm1(normal * sigmas) / sigmas
    return skewed / skewed.std(axis=0) * X.std(axis=0)


def _stability(X: Floats, labels: Ints, k: int, rng: np.random.Generator) -> Floats:
    sizes = np.bincount(labels, minlength=k)
    found, total = int(np.count_nonzero(sizes)), np.zeros(k)
    for _ in range(RESAMPLES):
        resample = X[rng.integers(len(X), size=len(X))]
        again = nearest_center(X, _kmeans(resample, found, rng).centers)
        both = np.bincount(labels * found + again, minlength=k * found).reshape(k, found)
        either = sizes[:, None] + both.sum(axis=0) - both
        total += (both / np.maximum(either, 1)).max(axis=1)
    return np.where(sizes > 0, total / RESAMPLES, np.nan)
