"""Why the segments matter: what the outcome says of each, in words."""

from dataclasses import dataclass

import numpy as np

from explainer.describe.traits import value_in_words
from explainer.model.record import WHOLE, Model, Outcome
from explainer.utils.arrays import Ints
from explainer.utils.text import count, percent


@dataclass(frozen=True)
class Stake:
    """The outcome in one segment, or in the whole table."""

    outcome: Outcome
    segment: int  # from 1, or WHOLE
    size: float  # its share of the rows
    of_what: str  # "customers", or "the weight"

    @property
    def is_known(self) -> bool:
        return bool(self.outcome.rows[self.segment])

    @property
    def mean(self) -> str:
        return self._in_words(self.outcome.profile.means)

    @property
    def interval(self) -> str:
        if np.isnan(self.outcome.low[self.segment]):
            return "–"
        return f"{self._in_words(self.outcome.low)} to {self._in_words(self.outcome.high)}"

    @property
    def index(self) -> str:
        index = self.outcome.indices[self.segment]
        return f"{round(index):,}" if np.isfinite(index) else "–"

    @property
    def share(self) -> str:
        return percent(self.outcome.shares[self.segment]) if self.outcome.has_total else "–"

    @property
    def level(self) -> str:
        """Such as "Churn: 41 % (38 % to 44 %), index 155"."""
        if not self.is_known:
            return f"{self.outcome.measure}: no values"
        interval = f" ({self.interval})" * (self.interval != "–")
        index = f", index {self.index}" * (self.index != "–")
        return f"{self.outcome.measure}: {self.mean}{interval}{index}"

    @property
    def contrast(self) -> str:
        """Such as "12 % of customers, 41 % of Revenue"; empty where there is no total to share."""
        if not (self.is_known and self.outcome.has_total):
            return ""
        return f"{percent(self.size)} of {self.of_what}, {self.share} of {self.outcome.name}"

    @property
    def places(self) -> list[float]:
        """Where 0, the mean and its interval's ends lie on the outcome's axis, in per cent."""
        outcome, (left, right) = self.outcome, self.outcome.reach
        mean, low, high = (
            own[self.segment] for own in (outcome.profile.means, outcome.low, outcome.high)
        )
        points = np.nan_to_num([0, mean, np.fmin(low, mean), np.fmax(high, mean)])
        return (100 * (points.clip(left, right) - left) / (right - left)).round(1).tolist()

    def __str__(self) -> str:
        return " ".join(f"{part}." for part in (self.contrast, self.level) if part)

    def _in_words(self, values: np.ndarray) -> str:
        return value_in_words(self.outcome.profile, float(values[self.segment]))


def stakes(model: Model) -> list[Stake]:
    """The whole table's, then each segment's; none without an outcome."""
    if (outcome := model.outcome) is None:
        return []
    return [
        Stake(outcome, n, float(size), model.whole) for n, size in enumerate([1, *model.shares])
    ]


def ranked_segments(model: Model, most: int | None = None) -> Ints:
    """The numbers of the largest segments, from the highest outcome down, or else by size."""
    numbers = np.argsort(-model.shares, kind="stable")[:most] + 1
    if model.outcome is None:
        return numbers
    return numbers[np.argsort(-model.outcome.profile.means[numbers], kind="stable")]


def outcome_meaning(model: Model) -> str:
    """How to read the outcome's figures."""
    if (outcome := model.outcome) is None:
        return ""
    words = f"{outcome.name} was not used to find the segments. Each range is a 95 % interval."
    if outcome.has_total:
        words += " An index of 100 is the average of all, and 200 is twice that."
    else:
        words += " Its total is about 0, so it has no index and no shares."
    if left_out := int(model.node_rows[0] - outcome.rows[WHOLE]):
        why = "a value or a weight" if model.settings.choices.weights else "a value"
        words += f" Its figures leave out {count(left_out, model.noun)} without {why}."
    return words
