"""Weighted rows around planted centers: the base class of both hard instances."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from explainer.clustering.costs import cost_to_centers, cost_to_means
from explainer.clustering.reference import Reference, centers_reference
from explainer.utils.arrays import Floats, Ints

WEIGHT_COLUMN = "weight"


@dataclass(frozen=True, eq=False)
class PlantedInstance:
    """A row of weight w represents w of the paper's points. The first k rows are the centers."""

    name: str
    features: tuple[str, ...]
    X: Floats
    weights: Floats
    owner: Ints  # the center that each row was planted around

    @cached_property
    def k(self) -> int:
        return int(self.owner.max()) + 1

    @property
    def d(self) -> int:
        return self.X.shape[1]

    @property
    def centers(self) -> Floats:
        return self.X[: self.k]

    @property
    def planted_cost(self) -> float:
        return cost_to_centers(self.X, self.owner, self.centers, self.weights)

    @cached_property
    def reference(self) -> Reference:
        """Each row with its nearest center: its owner, except on a coarse grid of few features."""
        return centers_reference(self.X, self.centers, self.weights)

    @cached_property
    def reference_cost_to_means(self) -> float:
        return cost_to_means(self.X, self.reference.labels, self.weights)

    def frame(self) -> pd.DataFrame:
        rows = pd.DataFrame(self.X, columns=list(self.features))
        return rows.assign(**{WEIGHT_COLUMN: self.weights.astype("int64")})

    def csv(self) -> str:
        return self.frame().to_csv(index=False)

    def centers_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.centers, columns=list(self.features))
