"""How each segment differs from the whole table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from explainer.features.wording import value_text
from explainer.model.record import WHOLE, Profile
from explainer.utils.arrays import Floats
from explainer.utils.palette import segment_colour, translucent
from explainer.utils.text import percent

NOTABLE = 0.3  # standard deviations from the overall mean
_ORANGE, _BLUE = segment_colour(1), segment_colour(4)
_MAX_OPACITY, _MAX_OPACITY_AT = 0.65, 2.0  # the second is in standard deviations


@dataclass(frozen=True)
class Trait:
    profile: Profile
    segment: int
    contrast: float

    @property
    def here(self) -> str:
        return mean_in_words(self.profile, self.segment)

    @property
    def overall(self) -> str:
        return mean_in_words(self.profile)

    def __str__(self) -> str:
        verb = "for" if self.profile.is_share else "averages"
        return f"{self.profile.label} {verb} {self.here}, against {self.overall} overall"


def mean_in_words(profile: Profile, segment: int = WHOLE) -> str:
    return value_in_words(profile, float(profile.means[segment]))


def value_in_words(profile: Profile, mean: float) -> str:
    """An average of the profile's column."""
    if np.isnan(mean):
        return "–"
    if profile.is_share:
        return percent(mean)
    if profile.order:
        nearest = int(np.clip(round(mean), 1, len(profile.order)))
        return f"{profile.order[nearest - 1]} ({mean:.1f})"
    # Years or coordinates vary only in their later digits.
    ratio = abs(mean) / profile.spread if profile.spread else 0
    return value_text(mean, int(np.clip(np.log10(max(ratio, 1)) + 2, 3, 12)), profile.duration)


def tint(profile: Profile, segment: int) -> str:
    """The CSS colour behind a segment's average, as `summary.TINT_MEANING` explains it."""
    contrast = float(_real_contrasts(profile)[segment])
    opacity = round(_MAX_OPACITY * min(abs(contrast) / _MAX_OPACITY_AT, 1), 2)
    return translucent(_ORANGE if contrast > 0 else _BLUE, opacity)


def traits_by_segment(profiles: Sequence[Profile], k: int, most: int) -> list[list[Trait]]:
    """Each segment's notable differences, strongest first, and at most one per column."""
    contrasts = np.array([_real_contrasts(profile) for profile in profiles]).reshape(-1, k + 1)
    is_category = np.array([profile.category is not None for profile in profiles], dtype=bool)
    # A category that a segment has says more than one that it lacks.
    strengths = np.abs(contrasts) * np.where(is_category[:, None] & (contrasts < 0), 0.7, 1)

    def strongest(segment: int) -> Iterator[Trait]:
        seen: set[str] = set()
        for index in np.argsort(-strengths[:, segment], kind="stable"):
            if len(seen) == most or strengths[index, segment] < NOTABLE:
                return
            trait = Trait(profiles[index], segment, float(contrasts[index, segment]))
            if trait.profile.column not in seen:
                seen.add(trait.profile.column)
                yield trait

    return [list(strongest(segment)) for segment in range(1, k + 1)]


def by_difference(profiles: Sequence[Profile]) -> list[Profile]:
    """The profiles, with those that differ most between segments first."""
    return sorted(profiles, key=lambda profile: -np.abs(_real_contrasts(profile)).mean())


def most_different_columns(profiles: Sequence[Profile]) -> list[Profile]:
    """One profile for each clustered column, with those that differ most between segments first."""
    best: dict[str, Profile] = {}
    for profile in by_difference([profile for profile in profiles if profile.clustered]):
        best.setdefault(profile.column, profile)
    return list(best.values())


def most_distinctive(profiles: Sequence[Profile], most: int) -> list[Profile]:
    """The profiles that differ most between segments: clustered ones first, then in file order."""
    kept = set(by_difference(profiles)[:most])
    distinctive = [profile for profile in profiles if profile in kept]
    return sorted(distinctive, key=lambda profile: not profile.clustered)


def _real_contrasts(profile: Profile) -> Floats:
    """A difference that chance would explain counts as none."""
    return np.where(profile.by_chance, 0.0, profile.contrasts)
