"""Everything that a user chooses, as frozen values that can key a cache, and what each may be."""

from dataclasses import dataclass, field, replace
from typing import Final, Literal

from explainer.builders.budget import leaf_budget
from explainer.builders.limits import Limits
from explainer.builders.methods import METHODS
from explainer.builders.options import EFFORTS
from explainer.utils.size_limits import MAX_CLUSTERS
from explainer.utils.validation import Constraint, Either, Interval, OneOf, check, checked_line

AUTO: Final = "auto"
SCALES = (AUTO, "standard", "none", "log", "robust")
MISSING = (AUTO, "median", "skip")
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
    "max_conditions": Either(Interval(1, whole=True), (AUTO, None)),
    "min_segment": Either(Interval(0, 1), (AUTO,)),
}
_TYPES = {"k": int, "delta": float, "seed": int, "max_conditions": int, "min_segment": float}


def check_parameters(**values: object) -> None:
    for name, value in values.items():
        check(name, value, CONSTRAINTS[name])


@dataclass(frozen=True)
class Choices:
    """The part that each of a table's columns plays, and how they become a matrix."""

    columns: tuple[str, ...] | None = None  # None takes the table's defaults
    scale: str = AUTO
    missing: str = AUTO
    weights: str | None = None  # a column of row weights
    labels: str | None = None  # a column of clusters to explain, in place of k-means
    outcome: str | None = None  # a column to report for each segment
    titles: tuple[tuple[str, str], ...] = ()  # (column, its name as people read it)
    rule_columns: tuple[str, ...] | None = None  # that rules may ask about; None for `columns`

    def __post_init__(self) -> None:
        check_parameters(scale=self.scale, missing=self.missing)
        titles = {name: checked_line(text, f"The title of “{name}”") for name, text in self.titles}
        object.__setattr__(self, "titles", tuple(sorted(titles.items())))

    def made_plain(self) -> "Choices":
        scale = "standard" if self.scale == AUTO else self.scale
        missing = "median" if self.missing == AUTO else self.missing
        return replace(self, scale=scale, missing=missing)


@dataclass(frozen=True)
class Settings:
    k: int = 4
    delta: float = 0.5
    method: str = "search"
    effort: str = "normal"
    seed: int = 0
    choices: Choices = field(default_factory=Choices)
    max_conditions: int | Literal["auto"] | None = AUTO
    min_segment: float | Literal["auto"] = AUTO
    plain: bool = False  # aim only at the k-means cost, wherever a setting is left at AUTO

    def __post_init__(self) -> None:
        check_parameters(
            k=self.k, seed=self.seed, delta=self.delta, method=self.method, effort=self.effort
        )
        check_parameters(max_conditions=self.max_conditions, min_segment=self.min_segment)
        # Python's own types, so that whatever is accepted here can also be saved and opened again.
        for name, builtin in _TYPES.items():
            if getattr(self, name) not in (AUTO, None):
                object.__setattr__(self, name, builtin(getattr(self, name)))
        object.__setattr__(self, "plain", bool(self.plain))
        if self.plain:
            object.__setattr__(self, "choices", self.choices.made_plain())

    @property
    def max_leaves(self) -> int:
        return leaf_budget(self.k, self.delta)

    def limits(self, default: Limits) -> Limits:
        """The user's limits, and `default` where they set none."""
        return Limits(
            default.max_conditions if self.max_conditions == AUTO else self.max_conditions,
            default.min_segment if self.min_segment == AUTO else self.min_segment,
            default.min_rule,
        )
