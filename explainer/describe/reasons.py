"""Why one row is in its segment, and the smallest change that would put it in another."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from explainer.describe.rules import Rule, conditions_at, leaf_rules
from explainer.features.preparation import Feature
from explainer.features.wording import (
    Condition,
    Membership,
    Range,
    Tick,
    Value,
    bound_text,
    run_text,
    subject,
    value_text,
)
from explainer.model.prediction import leaves_of
from explainer.model.record import WHOLE, Model
from explainer.reading.columns.option_lists import with_option
from explainer.tree import NONE

Row = Mapping[str, Value]  # a value for each clustered column
ColumnFeatures = dict[str | None, Feature]  # by category; a number's only key is None


@dataclass(frozen=True)
class Change:
    column: str
    before: Value
    after: Value  # the nearest value that meets the condition
    target: str  # all the values that meet it, in words
    distance: float  # in scaled units
    title: str | None = None

    def __str__(self) -> str:
        return (
            f"{subject(self.title or self.column)} from {value_text(self.before)} to {self.target}"
        )


@dataclass(frozen=True)
class Move:
    segment: int
    changes: tuple[Change, ...]

    @property
    def distance(self) -> float:
        return math.hypot(*(change.distance for change in self.changes))


def row_at(parsed: pd.DataFrame, index: int) -> dict[str, Value]:
    cells = parsed.iloc[index].items()
    return {n: None if pd.isna(v) else v if isinstance(v, str) else float(v) for n, v in cells}


def typical_row(model: Model) -> dict[str, Value]:
    """Each median, each column's most common category or option, and a tick if most have it."""
    shares = {(p.column, p.category): p.means[WHOLE] for p in model.profiles}
    by_share = sorted(
        model.preparation.features, key=lambda f: shares.get((f.column, f.category), 0)
    )
    return {f.column: _typical(f, shares.get((f.column, f.category), 0)) for f in by_share}


def _typical(feature: Feature, share: float) -> Value:
    if feature.is_tick_box and share < 0.5:
        return None
    if feature.order:
        return feature.order[round(feature.fill) - 1]
    return feature.fill if feature.category is None else feature.category


def leaf_of(model: Model, row: Row) -> int | None:
    """None for a row that is left out for its blanks."""
    leaf = int(leaves_of(model.tree, model.preparation, _as_frame(row))[0])
    return None if leaf == NONE else leaf


def blank_columns(model: Model, row: Row) -> list[str]:
    """The titles of the columns in which the row has no answer. "Don't know" is none."""
    features = model.preparation.by_column
    blanks = model.preparation.blanks(_as_frame(row)).iloc[0]
    return [feature.shown_name for name, feature in features.items() if blanks[name]]


def _as_frame(row: Row) -> pd.DataFrame:
    return pd.DataFrame([{name: np.nan if v is None else v for name, v in row.items()}])


def reasons(model: Model, row: Row, leaf: int) -> list[str]:
    """Each condition of the leaf's rule, in a wording that is true of the row's value."""
    tree, preparation, found = model.tree, model.preparation, []
    wordings = (conditions_at(tree, leaf, preparation, literal) for literal in (False, True))
    for usual, literal in zip(*wordings, strict=True):
        value = row[usual.column]
        familiar = isinstance(value, float) or value in preparation.categories(usual.column)
        shown = _in_words(value, preparation.by_column[usual.column])
        found.append(f"{usual if familiar else literal}: it is {value_text(shown)}")
    return found


def nearest_moves(model: Model, row: Row, leaf: int) -> list[Move]:
    """The smallest move into each other segment, nearest first."""
    segment = model.tree.cluster[leaf] + 1
    features: dict[str, ColumnFeatures] = {}
    for feature in model.preparation.features:
        features.setdefault(feature.column, {})[feature.category] = feature
    rules = leaf_rules(model.tree, model.preparation, literal=True)
    moves = [_move(rule, row, features) for rule in rules if rule.segment != segment]
    nearest: dict[int, Move] = {}
    for move in sorted(moves, key=lambda move: (move.distance, len(move.changes))):
        nearest.setdefault(move.segment, move)
    return list(nearest.values())


def _move(rule: Rule, row: Row, features: dict[str, ColumnFeatures]) -> Move:
    changes = (
        replace(change, title=condition.title)
        for condition in rule.conditions
        if (change := _change(condition, row[condition.column], features[condition.column]))
    )
    return Move(rule.segment, tuple(changes))


def _change(wanted: Condition, value: Value, known: ColumnFeatures) -> Change | None:
    if isinstance(wanted, Membership):
        return _into_categories(wanted, value, known)
    if isinstance(wanted, Tick):
        return _into_tick(wanted, value, known[wanted.option])
    return _into_range(wanted, value, known[None])


def _in_words(value: Value, feature: Feature) -> Value:
    return ("yes" if value else "no") if feature.yes_no and value in (0, 1) else value


def _into_range(wanted: Range, value: Value, feature: Feature) -> Change | None:
    now = feature.value_of(value)
    now = feature.fill if math.isnan(now) else now
    if wanted.low < now <= wanted.high:
        return None
    above = now <= wanted.low
    after: Value
    if feature.order:
        after, target = wanted.answers[0 if above else -1], run_text(wanted.answers, feature.order)
    elif feature.yes_no:
        after, target = float(above), "yes" if above else "no"
    elif above:
        after, target = math.nextafter(wanted.low, math.inf), bound_text(wanted.low, above=True)
    else:
        after, target = wanted.high, bound_text(wanted.high, above=False)
    distance = _distance(feature, now, feature.value_of(after))
    return Change(wanted.column, _in_words(value, feature), after, target, distance)


def _into_tick(wanted: Tick, value: Value, feature: Feature) -> Change | None:
    if (feature.value_of(value) == 1) == wanted.ticked:
        return None
    option = wanted.option
    after = option if wanted.ticked else None
    target = value_text(after)
    if wanted.separator:
        after = with_option(str(value or ""), option, wanted.separator, wanted.ticked) or None
        target = f"a list {'with' if wanted.ticked else 'without'} {option}"
    return Change(wanted.column, value, after, target, _distance(feature, 0, 1))


def _distance(feature: Feature, start: float, end: float) -> float:
    with np.errstate(all="ignore"):
        return float(abs(np.diff(feature.to_scaled(np.array([start, end])))[0]))


def _into_categories(wanted: Membership, value: Value, known: ColumnFeatures) -> Change | None:
    if (value in wanted.categories) != wanted.negated:
        return None
    allowed = [str(c) for c in known if (c in wanted.categories) != wanted.negated]
    after = allowed[0] if allowed else None
    flipped = [1 / known[c].scale for c in known if c in (value, after)]
    target = " or ".join(allowed) if 0 < len(allowed) <= 3 else value_text(after)
    return Change(wanted.column, value, after, target, math.hypot(*flipped))
