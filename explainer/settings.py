"""Everything that a user chooses, as frozen values that can key a cache, and what each may be."""

from dataclasses import dataclass, field

from explainer.builders.budget import leaf_budget
from explainer.builders.methods import METHODS
from explainer.builders.options import EFFORTS, TreeOptions
from explainer.utils.size_limits import MAX_CLUSTERS
from explainer.utils.validation import Constraint, Interval, OneOf, check

SCALES = ("standard", "none", "log", "robust")
MISSING = ("median", "skip")
MAX_DELTA = 1_000
MAX_SEED = 2**32 - 1

CONSTRAINTS: dict[str, Constraint] = {
    "k": Interval(1, MAX_CLUSTERS, whole=True),
    "n_clusters": Interval(1, whole=True),  # the estimator's k, which no page has to show
    "delta": Interval(0, MAX_DELTA),
    "method": OneOf(METHODS),
    "effort": OneOf(EFFORTS),
    "seed": Interval(0, MAX_SEED, whole=True),
    "scale": OneOf(SCALES),
    "missing": OneOf(MISSING),
}


def check_parameters(**values: object) -> None:
    for name, value in values.items():
        check(name, value, CONSTRAINTS[name])


@dataclass(frozen=True)
class Choices:
    """How a table becomes a matrix."""

    columns: tuple[str, ...] | None = None  # None takes the table's defaults
    scale: str = "standard"
    missing: str = "median"
    weights: str | None = None  # a column of row weights
    labels: str | None = None  # a column of clusters to explain, in place of k-means

    def __post_init__(self) -> None:
        check_parameters(scale=self.scale, missing=self.missing)


@dataclass(frozen=True)
class Settings:
    k: int = 4
    delta: float = 0.5
    method: str = "search"
    effort: str = "normal"
    seed: int = 0
    choices: Choices = field(default_factory=Choices)

    def __post_init__(self) -> None:
        check_parameters(
            k=self.k, seed=self.seed, delta=self.delta, method=self.method, effort=self.effort
        )
        # Plain numbers, so that whatever is accepted here can also be saved and opened again.
        for name, plain in (("k", int), ("delta", float), ("seed", int)):
            object.__setattr__(self, name, plain(getattr(self, name)))

    @property
    def max_leaves(self) -> int:
        return leaf_budget(self.k, self.delta)

    @property
    def tree_options(self) -> TreeOptions:
        return TreeOptions(method=self.method, effort=self.effort, seed=self.seed)
