"""Limits on a tree's rules and segments, and their measures on a finished tree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explainer.tree import Tree
from explainer.utils.arrays import Floats, Ints

SLACK = 1 - 1e-9  # so that a share that is exactly at its limit meets it, however it is summed

_MIN_CONDITIONS = 4
_SEGMENT_SHARE, _RULE_SHARE, _RULE_ROWS = 0.02, 0.01, 5
_OF_AVERAGE_SEGMENT = 0.25  # neither share is more than this part of 1 / k


@dataclass(frozen=True)
class Limits:
    max_conditions: int | None = None  # in one rule
    min_segment: float = 0.0  # a share of the weight
    min_rule: float = 0.0  # the same, for each rule of a segment that has several

    def __bool__(self) -> bool:
        return self != Limits()

    @classmethod
    def default(cls, k: int, n_rows: int) -> "Limits":
        """A balanced tree of k leaves needs ⌈log₂ k⌉ conditions, so one more leaves some choice."""
        most = _OF_AVERAGE_SEGMENT / k
        return cls(
            max_conditions=max(_MIN_CONDITIONS, math.ceil(math.log2(k)) + 1),
            min_segment=min(_SEGMENT_SHARE, most),
            min_rule=max(min(_RULE_SHARE, most), _RULE_ROWS / n_rows),
        )


def rule_lengths(tree: Tree, groups: Sequence[int] = ()) -> Ints:
    """The conditions in each leaf's rule, from left to right.

    Cuts on the same side of one feature count once, so a range is two conditions. So do cuts on
    the same side of features in one group: "neither North nor West" is one.
    """
    group = np.asarray(groups)[tree.feature] if len(groups) else tree.feature
    return np.array(
        [len({(group[node], left) for node, left in tree.path(leaf)}) for leaf in tree.leaves]
    )


def shortfall(limits: Limits, tree: Tree, shares: Floats) -> Floats:
    """The share of the weight that small segments and rules lack; 0 if all are large enough.

    `shares` is (..., leaves): the weight of each leaf, as a share of all weight.
    """
    _, owner, counts = np.unique(tree.cluster[tree.leaves], return_inverse=True, return_counts=True)
    segments = shares @ (owner[:, None] == np.arange(len(counts)))
    in_segments = np.maximum(limits.min_segment * SLACK - segments, 0)
    in_rules = np.maximum(limits.min_rule * SLACK - shares[..., counts[owner] > 1], 0)
    return in_segments.sum(axis=-1) + in_rules.sum(axis=-1)
