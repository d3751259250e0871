"""How a tree is to be grown."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from explainer.builders.limits import Limits
from explainer.utils.arrays import Floats, Ints

EFFORTS = ("quick", "normal", "thorough")


class Scale(Protocol):
    """An increasing map between a feature's own units and those in which it is clustered."""

    def to_own(self, scaled: Floats) -> Floats: ...

    def to_scaled(self, own: Floats) -> Floats: ...


@dataclass(frozen=True, kw_only=True)
class TreeOptions:
    """All but the leaf budget, which varies along a curve. Builders read these from their task."""

    method: str = "search"
    effort: str = "normal"
    seed: int = 0
    askable: tuple[int, ...] = ()  # the features that a cut may use; all of them if empty
    # Only the search reads the rest.
    limits: Limits = field(default_factory=Limits)
    frugal: bool = False  # an extra rule must save enough for a person to notice
    groups: tuple[int, ...] = ()  # per feature; the categories of a column share one, below d
    scales: tuple[Scale, ...] = ()  # per feature; if given, thresholds are round in its own units

    def may_ask(self, feature: int) -> bool:
        return not self.askable or feature in self.askable

    def for_features(self, order: Ints) -> "TreeOptions":
        """The same options, for a matrix with its columns in this order."""
        return replace(
            self,
            askable=tuple(np.flatnonzero(np.isin(order, self.askable)).tolist()),
            groups=self.groups and tuple(self.groups[index] for index in order),
            scales=self.scales and tuple(self.scales[index] for index in order),
        )
