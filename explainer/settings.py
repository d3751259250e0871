"""Everything a person chooses, as frozen values that can key a cache."""

from dataclasses import dataclass, field
from numbers import Integral

from explainer.builders.budget import check_delta, leaf_budget
from explainer.builders.methods import EFFORTS, METHODS
from explainer.errors import InputError
from explainer.utils.size_limits import MAX_CLUSTERS

SCALES = ("standard", "none", "log", "robust")
MISSING = ("median", "skip")
MAX_DELTA = 1_000
MAX_SEED = 2**32 - 1


@dataclass(frozen=True)
class Choices:
    """How a table becomes a matrix."""

    columns: tuple[str, ...] | None = None  # None takes the table's defaults
    scale: str = "standard"
    missing: str = "median"
    weights: str | None = None  # a column of row weights
    labels: str | None = None  # a column of clusters to explain, in place of k-means

    def __post_init__(self) -> None:
        _check_option("scale", self.scale, SCALES)
        _check_option("missing", self.missing, MISSING)


@dataclass(frozen=True)
class Settings:
    k: int = 4
    delta: float = 0.5
    method: str = "search"
    effort: str = "normal"
    seed: int = 0
    choices: Choices = field(default_factory=Choices)

    def __post_init__(self) -> None:
        _check_whole("k", self.k, 1, MAX_CLUSTERS)
        _check_whole("The seed", self.seed, 0, MAX_SEED)
        check_delta(self.delta)
        if self.delta > MAX_DELTA:
            raise InputError(f"delta can be at most {MAX_DELTA:,} (0.5 is usual).")
        _check_option("method", self.method, tuple(METHODS))
        _check_option("effort", self.effort, EFFORTS)
        # Plain numbers, so that whatever is accepted here can also be saved and opened again.
        for name, plain in (("k", int), ("delta", float), ("seed", int)):
            object.__setattr__(self, name, plain(getattr(self, name)))

    @property
    def max_leaves(self) -> int:
        return leaf_budget(self.k, self.delta)


def _check_option(name: str, value: str, options: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}; not {value!r}.")


def _check_whole(name: str, value: int, lowest: int, highest: int) -> None:
    if not isinstance(value, Integral) or not lowest <= value <= highest:
        raise InputError(
            f"{name} must be a whole number from {lowest} to {highest:,}, not {value!r}."
        )
