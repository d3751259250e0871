"""Whether each segment is low, medium or high in one column, judged by its rows."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from explainer.describe.segment_rows import SegmentRows
from explainer.utils.arrays import Bools, Floats

MOST = 2 / 3  # of a segment's rows
NOTABLE = 0.3  # the least strength that is worth a word
_MIN_GAP = 0.15  # between two medians that differ, as a share of the table's 10 % to 90 % range
_MAX_MEDIUM_WIDTH = 0.4  # the share of the table between a medium segment's quartiles


class Level(IntEnum):
    VERY_LOW, LOW, MEDIUM, HIGH, VERY_HIGH = range(-2, 3)


@dataclass(frozen=True, eq=False)
class Levels:
    levels: list[Level | None]  # by segment; None where no word is true of most rows
    strengths: Floats  # from 0 to 1; for low and high, Somers' D against all other rows
    alike: Bools  # (k, k): segment i's level could also be said of segment j


def levels_in(rows: SegmentRows, index: int, contrasts: Floats) -> Levels:
    """`contrasts` compare each segment's mean with the table's. A word never contradicts them."""
    feature, values, ranks = rows.preparation.features[index], rows.values(index), rows.ranks(index)
    if not feature.is_linear:  # in its own units, a long tail would make all the rest look alike
        values = feature.to_scaled(values)
    low, first, median, third, high = _quantiles(values, [0.1, 0.25, 0.5, 0.75, 0.9])
    central = values[(ranks >= 0.1) & (ranks <= 0.9)]
    gap = _MIN_GAP * central.max() - _MIN_GAP * central.min() if len(central) else 0.0
    # Halves cannot overflow.
    under = median / 2 - median[:, None] / 2 > gap / 2  # [i, j]: i is clearly lower than j
    under &= (median >= third[:, None]) & (first >= median[:, None])
    higher, lower = under.sum(axis=1), under.sum(axis=0)

    lean = 2 * rows.excess(np.nan_to_num(ranks - 0.5).mean(axis=1))
    # A segment of nearly all rows cannot have two thirds of them in one half of the table.
    needed = np.clip(0.45 / np.maximum(rows.shares, 0.45), 0.5, MOST)
    is_high = ((ranks > 0.5).mean(axis=1) > needed) & (lean >= NOTABLE) & (contrasts > 0)
    is_low = ((ranks < 0.5).mean(axis=1) > needed) & (lean <= -NOTABLE) & (contrasts < 0)
    place = (median < median[:, None]).sum(axis=1) - (median > median[:, None]).sum(axis=1)
    is_high &= (higher < lower) & (place > 0) | (higher == 0)
    is_low &= (lower < higher) & (place < 0) | (lower == 0)

    width = np.subtract(*_quantiles(ranks, [0.75, 0.25]))
    is_medium = (higher > 0) & (lower > 0) & (width <= _MAX_MEDIUM_WIDTH)
    is_medium &= (~np.isnan(values)).mean(axis=1) > MOST
    is_medium &= median < median[is_high].min(initial=np.inf)
    is_medium &= median > median[is_low].max(initial=-np.inf)

    is_top = is_high & (higher == 0) & under[is_high].any(axis=0)
    is_bottom = is_low & (lower == 0) & under[:, is_low].any(axis=1)
    codes = np.select([is_bottom, is_top, is_low, is_high, is_medium], [-2, 2, -1, 1, 0], np.nan)
    return Levels(
        levels=[None if np.isnan(code) else Level(int(code)) for code in codes],
        strengths=np.where(is_medium, 0.6 - width, np.minimum(np.abs(lean), 1)),
        alike=(codes == codes[:, None]) | (median >= low[:, None]) & (median <= high[:, None]),
    )


def _quantiles(values: Floats, shares: list[float]) -> Floats:
    """Shape (shares, segments), without the blanks. `np.nanquantile` is slow, and warns."""
    last = np.maximum((~np.isnan(values)).sum(axis=1) - 1, 0)
    places = np.rint(np.outer(shares, last)).astype(np.intp)
    return np.sort(values, axis=1)[np.arange(len(values)), places]
