"""Every column's average in each segment, and in the whole table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from explainer.features.encoding import features_of
from explainer.features.matrix import Matrix, read_as
from explainer.features.preparation import Feature
from explainer.features.titles import suggest_titles
from explainer.model.record import WHOLE, Profile
from explainer.reading.table import Table
from explainer.utils.arrays import Floats, Ints

_MAX_CATEGORIES = 12  # of a column that is not clustered


def profile_columns(table: Table, matrix: Matrix, clusters: Ints, k: int) -> tuple[Profile, ...]:
    """Profile every number and category column. `clusters` has one per matrix row, from 0."""
    weights = np.ones(len(clusters)) if matrix.weights is None else matrix.weights
    weights = weights / weights.max()
    clustered = matrix.preparation.kinds
    profiles: list[Profile] = []
    for column in table.columns:
        kind = clustered.get(column.name, column.kind)
        if kind not in ("number", "category"):
            continue
        cells = read_as(table, column.name, kind).iloc[matrix.rows]
        is_clustered = column.name in clustered
        if kind == "category" and not column.order and not column.ticks:
            profiles += _category_profiles(cells, is_clustered, clusters, weights, k)
            continue
        for feature in features_of(column, cells):
            profiles += _feature_profile(feature, cells, is_clustered, clusters, weights, k)
    titles = suggest_titles(table.columns)
    return tuple(replace(profile, title=titles.get(profile.column)) for profile in profiles)


def _feature_profile(
    feature: Feature, cells: pd.Series, clustered: bool, clusters: Ints, weights: Floats, k: int
) -> list[Profile]:
    values = feature.known(cells) if feature.category is None else feature.read(cells.to_frame())
    if (blank := np.isnan(values)).any():
        values, clusters, weights = values[~blank], clusters[~blank], weights[~blank]
    mass = np.bincount(clusters, weights, k)
    if not mass.any():
        return []
    # A power of two, so that no square overflows and a constant's mean stays exact.
    unit = float(np.ldexp(0.5, np.frexp(max(values.max(), -values.min()))[1]))
    origin = values[0] / unit
    offsets = values / unit - origin
    means = _ratios(np.bincount(clusters, offsets * weights, k), mass)
    offsets -= means[WHOLE]
    spread = float(np.sqrt(np.einsum("i,i,i", offsets, offsets, weights) / mass.sum()))
    means = (means + origin) * unit
    if feature.yes_no:
        means = means.clip(0, 1)  # against rounding errors
    profile = Profile(feature.column, feature.category, clustered, means, spread * unit)
    return [
        replace(profile, order=feature.order, yes_no=feature.yes_no, separator=feature.separator)
    ]


def _category_profiles(
    cells: pd.Series, clustered: bool, clusters: Ints, weights: Floats, k: int
) -> list[Profile]:
    names, codes = cells.cat.categories, cells.cat.codes.to_numpy().astype(np.intp) + 1  # 0: blank
    totals = np.bincount(codes, weights, len(names) + 1)[1:]
    kept = np.argsort(-totals, kind="stable")[: None if clustered else _MAX_CATEGORIES]
    kept = kept[totals[kept] > 0]
    # All other categories share one last slot with the blanks.
    slot = np.full(len(names) + 1, len(kept))
    slot[kept + 1] = np.arange(len(kept))
    mass = np.bincount(slot[codes] * k + clusters, weights, (len(kept) + 1) * k).reshape(-1, k)
    profiles, everything = [], mass.sum(axis=0)
    for code, part in zip(kept, mass[:-1], strict=True):
        shares = np.minimum(_ratios(part, everything), 1.0)
        spread = float(np.sqrt(shares[WHOLE] * (1 - shares[WHOLE])))
        profiles.append(Profile(str(cells.name), str(names[code]), clustered, shares, spread))
    return profiles


def _ratios(parts: np.ndarray, mass: np.ndarray) -> Floats:
    """`parts / mass` for the whole table, then for each segment."""
    with np.errstate(invalid="ignore"):
        return np.append(parts.sum(), parts) / np.append(mass.sum(), mass)
