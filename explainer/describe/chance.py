"""How far chance could move a segment's average: intervals, and tests against the other rows.

With weights, a group counts as its effective number of rows (Kish's), so that multiplying every
weight by ten adds no certainty.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import stats

from explainer.utils.arrays import Bools, Floats, Ints

CONFIDENCE = 0.95
_MIN_EXPECTED = 5  # rows in a cell of a 2 × 2 table; with fewer, only an exact test is right


class Moments(NamedTuple):
    """Of one column. Each array has an entry per group, which is 0 if the group has no value."""

    mass: Floats  # the sum of the weights
    squared_mass: Floats  # the sum of their squares
    means: Floats
    variances: Floats  # divided by `mass`

    @classmethod
    def of(cls, values: Floats, groups: Ints, weights: Floats, k: int) -> Self:
        mass = np.bincount(groups, weights, k).astype(np.float64)
        means = _per(np.bincount(groups, values * weights, k), mass)
        variances = _per(np.bincount(groups, (values - means[groups]) ** 2 * weights, k), mass)
        return cls(mass, np.bincount(groups, weights**2, k).astype(np.float64), means, variances)

    @classmethod
    def of_shares(cls, part: Floats, mass: Floats, squared_mass: Floats) -> Self:
        shares = np.minimum(_per(part, mass), 1.0)
        return cls(mass, squared_mass, shares, shares * (1 - shares))

    @property
    def rows(self) -> Floats:
        return _per(self.mass**2, self.squared_mass)

    @property
    def deviations(self) -> Floats:
        """Sample standard deviations; 0 for a single row."""
        return np.sqrt(_per(self.variances * self.rows, self.rows - 1))

    def others(self) -> "Moments":
        """For each group, all the other groups together."""

        def rest(own: Floats) -> Floats:
            return own.sum(axis=-1, keepdims=True) - own

        mass = rest(self.mass)
        means = _per(rest(self.mass * self.means), mass)
        squares = _per(rest(self.mass * (self.variances + self.means**2)), mass)
        return Moments(mass, rest(self.squared_mass), means, np.maximum(squares - means**2, 0))


def intervals(moments: Moments, is_share: bool) -> tuple[Floats, Floats]:
    """Student's interval for a mean, or Clopper and Pearson's for a share; NaN for too few rows."""
    rows, means, tail = moments.rows, moments.means, (1 - CONFIDENCE) / 2
    if is_share:
        yes, no = means * rows, (1 - means) * rows
        low = np.where(yes > 0, stats.beta.ppf(tail, yes, no + 1), 0.0)
        high = np.where(no > 0, stats.beta.isf(tail, yes + 1, no), 1.0)
        return np.where(rows > 0, low, np.nan), np.where(rows > 0, high, np.nan)
    freedom = np.where(rows.round(9) >= 2, rows - 1, np.nan)
    reach = stats.t.isf(tail, freedom) * moments.deviations / np.sqrt(freedom + 1)
    return means - reach, means + reach


def adjusted_p_values(columns: Sequence[Moments], are_shares: Bools) -> Floats:
    """Each segment against all other rows, shape (columns, segments); NaN where one side is empty.

    They are corrected together, by Benjamini and Hochberg's method.
    """
    own = Moments(*np.array(columns).swapaxes(0, 1))
    others = own.others()
    tested = (own.rows > 0) & (others.rows > 0)
    own, others = (Moments(*(part[tested] for part in side)) for side in (own, others))
    found = _t_tests(own, others)
    yes = own.means * own.rows + others.means * others.rows
    rows = own.rows + others.rows
    expected = np.minimum(yes, rows - yes) * np.minimum(own.rows, others.rows) / rows
    rare = are_shares[np.nonzero(tested)[0]] & (expected < _MIN_EXPECTED)
    found[rare] = _exact_tests(*(Moments(*(part[rare] for part in s)) for s in (own, others)))
    adjusted = np.full(tested.shape, np.nan)
    adjusted[tested] = stats.false_discovery_control(found)
    return adjusted


def _t_tests(one: Moments, other: Moments) -> Floats:
    """The higher of Student's and Welch's p-values.

    One extreme row in a small segment fools the first, and a small segment of zeros the second.
    """
    sides = [part for side in (one, other) for part in (side.means, side.deviations, side.rows)]
    with np.errstate(all="ignore"):
        both = [stats.ttest_ind_from_stats(*sides, equal_var=same).pvalue for same in (True, False)]
    enough = np.minimum(one.rows, other.rows).round(9) >= 2
    return np.where(enough, np.nan_to_num(np.maximum(*both), nan=1.0), 1.0)


def _exact_tests(one: Moments, other: Moments) -> Floats:
    """Fisher's test for many 2 × 2 tables at once: twice the smaller tail."""
    here, there = np.rint(one.rows), np.rint(other.rows)
    yes = np.rint(one.means * here)
    table = (here + there, yes + np.rint(other.means * there), here)
    tails = np.minimum(stats.hypergeom.cdf(yes, *table), stats.hypergeom.sf(yes - 1, *table))
    return np.minimum(2 * tails, 1.0)


def _per(amounts: np.ndarray, mass: Floats) -> Floats:
    return np.divide(amounts, mass, out=np.zeros(np.shape(amounts)), where=mass > 0)
