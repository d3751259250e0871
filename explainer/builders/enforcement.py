"""Hold a fit to its limits. The user's are met or refused; a default gives way, with a note."""

from dataclasses import dataclass, replace

import numpy as np

from explainer.builders.fitting import Fit, fit_tree, improve_reference
from explainer.builders.limits import SLACK, Limits, rule_lengths
from explainer.builders.methods import METHODS
from explainer.builders.options import TreeOptions
from explainer.clustering.reference import Reference
from explainer.errors import InputError
from explainer.utils.arrays import Floats
from explainer.utils.text import count, percent


@dataclass(frozen=True)
class Extremes:
    """What the limits apply to."""

    longest_rule: int
    smallest_segment: float  # a share of the weight

    @classmethod
    def of(cls, fit: Fit, weights: Floats | None, groups: tuple[int, ...]) -> "Extremes":
        masses = np.bincount(fit.labels, weights)
        smallest = masses[masses > 0].min() / masses.sum()
        return cls(int(rule_lengths(fit.tree, groups).max()), float(smallest))

    def is_too_long(self, limits: Limits) -> bool:
        return limits.max_conditions is not None and self.longest_rule > limits.max_conditions

    def is_too_small(self, limits: Limits) -> bool:
        return self.smallest_segment < limits.min_segment * SLACK


@dataclass(frozen=True)
class LimitedFit:
    fit: Fit
    options: TreeOptions  # with the limits that it was finally grown under
    notes: tuple[str, ...]


def fit_within_limits(
    X: Floats,
    weights: Floats | None,
    reference: Reference,
    max_leaves: int,
    options: TreeOptions,
    required: Limits,
) -> LimitedFit:
    """`required` are those of `options.limits` that the user set."""
    wanted, k = options.limits, len(reference.centers)
    if reference.origin != "labels":  # a label may get no segment, so k need not be reached
        _require_possible(required, k)
    # The default length gives way first, because it can also stand in the way of the sizes.
    attempts = [wanted, replace(wanted, max_conditions=required.max_conditions), required]
    for limits in dict.fromkeys(attempts):
        options = replace(options, limits=limits)
        fit = fit_tree(X, weights, reference, max_leaves, options)
        found = Extremes.of(fit, weights, options.groups)
        if not (found.is_too_long(limits) or found.is_too_small(required)):
            fit = improve_reference(X, weights, fit)
            return LimitedFit(fit, options, _notes(found, wanted))
    raise InputError(_refusal(found, required, k, options.method))


def _require_possible(limits: Limits, k: int) -> None:
    if limits.min_segment * SLACK * k > 1:
        raise InputError(
            f"{k} segments cannot each hold {percent(limits.min_segment)} of the rows. Lower the "
            f"smallest segment to well under {percent(1 / k)}, or lower k."
        )
    if limits.max_conditions == 1 and k > 2:
        raise InputError(
            f"Rules of one condition make at most 2 segments, not {k}. Allow longer rules, or "
            "lower k."
        )


def _notes(found: Extremes, limits: Limits) -> tuple[str, ...]:
    notes = []
    if found.is_too_long(limits):
        notes.append(
            f"No way was found to keep every rule to {limits.max_conditions} conditions, so the "
            f"longest has {found.longest_rule}. Fewer segments need fewer conditions."
        )
    if found.is_too_small(limits):
        notes.append(
            f"No way was found to give every segment {percent(limits.min_segment)} of the rows, so "
            f"the smallest has {percent(found.smallest_segment)}. Try fewer segments."
        )
    return tuple(notes)


def _refusal(found: Extremes, limits: Limits, k: int, method: str) -> str:
    demands, faults = [], []
    if limits.max_conditions is not None:
        demands.append(f"at most {count(limits.max_conditions, 'condition')} per rule")
    if limits.min_segment:
        demands.append(f"at least {percent(limits.min_segment)} of the rows in each segment")
    if found.is_too_long(limits):
        faults.append(f"a rule of {found.longest_rule} conditions")
    if found.is_too_small(limits):
        faults.append(f"a segment of {percent(found.smallest_segment)}")
    asked, got = " and ".join(demands), " and ".join(faults)
    if method != "search":
        return (
            f"You asked for {asked}, but the tree of {METHODS[method].title} has {got}. Only the "
            "search keeps to limits: use it, or remove them."
        )
    return (
        f"The search found no {k} segments with {asked}; the nearest has {got}. Loosen a limit, "
        "or lower k."
    )
