"""A name for each segment, such as "High income, younger"."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from explainer.describe.profiles import Profile
from explainer.describe.rules import Rule
from explainer.describe.traits import Trait, traits_by_segment
from explainer.text import shorten

_WORD_LENGTH = 26
_FAR = 1.5  # standard deviations, past which "high" may become "very high"
_IN_RULE_BONUS = 1.5  # so that a name tends to echo its rule
# Namesakes try these in turn: how many traits to name, and whether to say "very".
_WORDINGS = ((2, False), (2, True), (3, True))


def suggest_names(profiles: Sequence[Profile], rules: Sequence[Rule], k: int) -> list[str]:
    """Distinct names, from the clustered columns in which each segment stands out most."""
    if k == 1:
        return ["All rows"]
    in_rules: dict[int, set[str]] = defaultdict(set)
    for rule in rules:
        in_rules[rule.segment].update(condition.column for condition in rule.conditions)

    def weakness(trait: Trait) -> float:
        in_rule = trait.profile.column in in_rules[trait.segment]
        return -abs(trait.contrast) * (_IN_RULE_BONUS if in_rule else 1)

    candidates = traits_by_segment([p for p in profiles if p.clustered], k, most=8)
    ranked = [sorted(filter(_is_nameable, traits), key=weakness) for traits in candidates]
    names = [""] * k
    for length, graded in _WORDINGS:
        uses = Counter(names)
        names = [
            name if uses[name] == 1 else _name(traits[:length], graded)
            for name, traits in zip(names, ranked, strict=True)
        ]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)]


def _is_nameable(trait: Trait) -> bool:
    """A category names a segment only if it is true of nearly all of it, or of nearly none."""
    share = trait.profile.means[trait.segment]
    return trait.profile.category is None or (share >= 0.7 if trait.contrast > 0 else share < 0.05)


def _name(traits: list[Trait], graded: bool) -> str:
    words = ", ".join(_phrase(trait, graded) for trait in traits) or "near the average"
    return words[0].upper() + words[1:]


def _phrase(trait: Trait, graded: bool) -> str:
    column, above = _spoken(trait.profile.column), trait.contrast > 0
    if trait.profile.category is not None:
        category = shorten(" ".join(trait.profile.category.split()), _WORD_LENGTH)
        return f"{column}: {category}" if above else f"{column}: not {category}"
    far = graded and abs(trait.contrast) > _FAR
    if column == "age":
        return "much " * far + ("older" if above else "younger")
    return "very " * far + f"{'high' if above else 'low'} {column}"


def _spoken(column: str) -> str:
    """ "Annual_Income" reads "annual income"; an acronym keeps its capitals."""
    words = column.replace("_", " ").split() or [column]
    spoken = (word.lower() if word[1:].islower() else word for word in words)
    return shorten(" ".join(spoken), _WORD_LENGTH)
