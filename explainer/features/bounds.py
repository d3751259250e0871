"""Bounds on features, turned into conditions on the columns."""

import math
from dataclasses import replace

from explainer.features.preparation import Feature, Preparation
from explainer.features.wording import Condition, Membership, Range, Tick, is_negative

Bounds = dict[int, tuple[float, float]]  # low < x <= high by feature, as `Tree.box` gives them
_Cut = tuple[Feature, float, float]
_MAX_LISTED = 3


def conditions_of(
    bounds: Bounds, preparation: Preparation, literal: bool = False
) -> tuple[Condition, ...]:
    """One condition per feature, except that the categories of a column share one.

    A row must have any one of a column's required categories.
    """
    groups: dict[str | int, list[_Cut]] = {}
    for index, (low, high) in bounds.items():
        feature = preparation.features[index]
        key = feature.column if feature.is_exclusive else index
        groups.setdefault(key, []).append((feature, low, high))
    return tuple(
        replace(_condition(cuts, preparation, literal), title=cuts[0][0].title)
        for cuts in groups.values()
    )


def _condition(cuts: list[_Cut], preparation: Preparation, literal: bool) -> Condition:
    feature, low, high = cuts[0]
    column = feature.column
    blanks = (not preparation.skip_blanks) if literal else feature.has_blanks
    if feature.category is None:
        or_blank = blanks and low < feature.fill <= high
        return Range(column, low, high, or_blank, feature.order, feature.yes_no, feature.duration)
    if feature.yes_no:
        return Tick(column, feature.category, math.isfinite(low), feature.separator)
    if required := tuple(str(f.category) for f, low, _ in cuts if math.isfinite(low)):
        return Membership(column, required)
    excluded = tuple(str(f.category) for f, _, _ in cuts)
    others = tuple(c for c in preparation.categories(column) if c not in excluded)
    # "Is no" is clearer than "is not yes", and "is Cable or Fibre" than "is not No".
    most = _MAX_LISTED if any(map(is_negative, excluded)) else int(len(excluded) == 1)
    if 0 < len(others) <= most and not literal:
        return Membership(column, others, or_blank=blanks)
    return Membership(column, excluded, negated=True, or_blank=blanks)
