"""A name for each segment, such as "High income, younger"."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from explainer.describe.phrasing import of_category, of_number
from explainer.describe.rules import Rule
from explainer.describe.traits import Trait, traits_by_segment
from explainer.features.matrix import Matrix
from explainer.model.record import Profile
from explainer.utils.sampling import sample_rows

_IN_RULE_BONUS = 1.5  # so that a name tends to use the columns of its rule
_SAME = 0.85  # two columns with this correlation or more say the same thing
_LONGEST_ACRONYM = 4
_ROWS = 2_000  # enough to measure a correlation
# Segments with the same name try these in turn. Each is (number of traits, near, far): "high" is
# "fairly high" under `near` standard deviations, and "very high" over `far`.
_WORDINGS = ((2, 0, np.inf), (2, 0, 1.5), (2, 0.75, 1.5), (3, 0.75, 1.5))


def suggest_names(
    profiles: Sequence[Profile], rules: Sequence[Rule], matrix: Matrix, k: int
) -> list[str]:
    """Distinct names, from the clustered columns in which each segment stands out most."""
    if k == 1:
        return ["All rows"]
    columns = _normalized_case([feature.column for feature in matrix.preparation.features])
    ranked = _without_redundant(_ranked_traits(profiles, rules, k), matrix)
    phrases: list[list[str]] = [[] for _ in ranked]
    for length, near, far in _WORDINGS:
        for index in _duplicates(phrases):
            phrases[index] = [
                _phrase(trait, columns, near, far) for trait in ranked[index][:length]
            ]
    names = [", ".join(words) or "near the average" for words in phrases]
    for index in _duplicates(phrases):
        names[index] += f" ({index + 1})"
    return [name[0].upper() + name[1:] for name in names]


def _duplicates(phrases: list[list[str]]) -> list[int]:
    """The segments whose phrases are the same as another's, in any order."""
    uses = Counter(map(frozenset, phrases))
    return [index for index, words in enumerate(phrases) if uses[frozenset(words)] > 1]


def _ranked_traits(profiles: Sequence[Profile], rules: Sequence[Rule], k: int) -> list[list[Trait]]:
    in_rules: dict[int, set[str]] = defaultdict(set)
    for rule in rules:
        in_rules[rule.segment].update(condition.column for condition in rule.conditions)

    def weakness(trait: Trait) -> float:
        in_rule = trait.profile.column in in_rules[trait.segment]
        return -abs(trait.contrast) * (_IN_RULE_BONUS if in_rule else 1)

    candidates = traits_by_segment([p for p in profiles if p.clustered], k, 8, _is_nameable)
    return [sorted(traits, key=weakness) for traits in candidates]


def _is_nameable(trait: Trait) -> bool:
    """A category names a segment only if it is true of nearly all of it, or of nearly none."""
    share = trait.profile.means[trait.segment]
    return trait.profile.category is None or (share >= 0.7 if trait.contrast > 0 else share < 0.05)


def _without_redundant(ranked: list[list[Trait]], matrix: Matrix) -> list[list[Trait]]:
    """Drop each trait that repeats a stronger one, like "high hour" after "high time"."""
    position = {(f.column, f.category): i for i, f in enumerate(matrix.preparation.features)}
    X = matrix.X[sample_rows(len(matrix.X), _ROWS)]

    def correlated(*pair: Trait) -> bool:
        columns = [X[:, position[t.profile.column, t.profile.category]] for t in pair]
        with np.errstate(all="ignore"):  # a constant column gives NaN, so it is not correlated
            return bool(abs(np.corrcoef(columns)).min() >= _SAME)

    kept: list[list[Trait]] = [[] for _ in ranked]
    for traits, distinct in zip(ranked, kept, strict=True):
        for trait in traits:
            if not any(correlated(trait, stronger) for stronger in distinct):
                distinct.append(trait)
    return kept


def _normalized_case(columns: list[str]) -> dict[str, str]:
    """Put each all-capitals name in lower case, unless it looks like an acronym.

    It is not an acronym if it has several words, or if the whole header is in capitals.
    """
    are_all_capitals = all(name == name.upper() for name in columns) and any(
        len(name) > _LONGEST_ACRONYM for name in columns
    )
    return {
        name: name.lower()
        if name.isupper() and (are_all_capitals or re.search("[ _.]", name))
        else name
        for name in columns
    }


def _phrase(trait: Trait, columns: dict[str, str], near: float, far: float) -> str:
    profile, above, size = trait.profile, trait.contrast > 0, abs(trait.contrast)
    column = columns[profile.column]
    if profile.category is not None:
        return of_category(column, profile.category, above)
    return of_number(column, above, "very" if size > far else "fairly" * (size < near))
