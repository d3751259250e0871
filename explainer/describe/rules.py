"""A tree's leaves as rules in plain words, with one condition per column."""

import math
from dataclasses import dataclass

from explainer.features.preparation import Feature, Preparation
from explainer.features.wording import Condition, Membership, Range
from explainer.model.record import Model
from explainer.tree import Tree

Bounds = dict[int, tuple[float, float]]  # low < x <= high by feature, as `Tree.box` gives them


@dataclass(frozen=True)
class Rule:
    node: int
    segment: int  # from 1
    conditions: tuple[Condition, ...]

    def __str__(self) -> str:
        return describe(self.conditions)


def describe(conditions: tuple[Condition, ...]) -> str:
    return " ".join(clauses(conditions))


def clauses(conditions: tuple[Condition, ...], nested: bool = False) -> list[str]:
    """The words of a rule, one piece per condition, so that lines can break between them."""
    bracket = nested or len(conditions) > 1  # "a or blank and b" could be read in two ways
    parts = [f"({c})" if c.or_blank and bracket else str(c) for c in conditions] or ["every row"]
    return [parts[0], *(f"and {part}" for part in parts[1:])]


def segment_rules(model: Model) -> tuple[Rule, ...]:
    """Ordered by segment, and within a segment from the largest rule to the smallest."""
    rules = leaf_rules(model.tree, model.preparation)
    return tuple(sorted(rules, key=lambda rule: (rule.segment, -model.node_weights[rule.node])))


def leaf_rules(tree: Tree, preparation: Preparation, *, literal: bool = False) -> list[Rule]:
    """One rule per leaf, from left to right, for a tree in the columns' own units."""
    return [
        Rule(leaf, int(tree.cluster[leaf]) + 1, conditions_at(tree, leaf, preparation, literal))
        for leaf in map(int, tree.leaves)
    ]


def conditions_at(
    tree: Tree, node: int, preparation: Preparation, literal: bool = False
) -> tuple[Condition, ...]:
    """The conditions for reaching `node`, in the order in which their columns are first cut.

    The usual wording is the shortest that is true of the fitted rows. The `literal` one also holds
    for blanks and categories that the fitted rows did not have.
    """
    return conditions_of(tree.box(node), preparation, literal)


def conditions_of(
    bounds: Bounds, preparation: Preparation, literal: bool = False
) -> tuple[Condition, ...]:
    """One condition per column. A row must have any one of a column's required categories."""
    by_column: dict[str, list[tuple[Feature, float, float]]] = {}
    for index, (low, high) in bounds.items():
        feature = preparation.features[index]
        by_column.setdefault(feature.column, []).append((feature, low, high))
    return tuple(_condition(cuts, preparation, literal) for cuts in by_column.values())


def question_at(tree: Tree, node: int, preparation: Preparation) -> tuple[Condition, int, int]:
    """An inner node's cut as a statement, with the child for Yes and the child for No."""
    feature, cut = preparation.features[tree.feature[node]], float(tree.threshold[node])
    left, right = int(tree.left[node]), int(tree.right[node])
    if feature.category is not None:
        return _condition([(feature, cut, math.inf)], preparation), right, left
    return _condition([(feature, -math.inf, cut)], preparation), left, right


def _condition(
    cuts: list[tuple[Feature, float, float]], preparation: Preparation, literal: bool = False
) -> Condition:
    feature, low, high = cuts[0]
    column = feature.column
    blanks = (not preparation.skip_blanks) if literal else feature.has_blanks
    if feature.category is None:
        return Range(column, low, high, blanks and low < feature.fill <= high)
    if required := tuple(str(f.category) for f, low, _ in cuts if math.isfinite(low)):
        return Membership(column, required)
    excluded = tuple(str(f.category) for f, _, _ in cuts)
    known = preparation.categories(column)
    # Of two categories, "is no" is clearer than "is not yes".
    if len(known) == 2 and len(excluded) == 1 and not literal:
        other = tuple(category for category in known if category not in excluded)
        return Membership(column, other, or_blank=blanks)
    return Membership(column, excluded, negated=True, or_blank=blanks)
