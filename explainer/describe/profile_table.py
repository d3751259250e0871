"""The profiles as a table of averages, coloured by their distance from the overall average."""

from collections.abc import Sequence
from dataclasses import dataclass

from explainer.describe.traits import mean_in_words
from explainer.model.record import WHOLE, Profile
from explainer.utils.palette import segment_colour, translucent

TINT_MEANING = (
    "Orange is above the average of all rows and blue is below it. A stronger colour is further "
    "from it. A column marked † was not used to find the segments."
)
_ABOVE, _BELOW = segment_colour(1), segment_colour(4)
_DEEPEST, _DEEPEST_AT = 0.65, 2.0  # opacity, and standard deviations


@dataclass(frozen=True)
class ProfileRow:
    label: str
    clustered: bool
    overall: str
    cells: list[tuple[str, str]]  # a segment's average, and its CSS colour


def profile_rows(profiles: Sequence[Profile], segments: Sequence[int]) -> list[ProfileRow]:
    return [_row(profile, segments) for profile in profiles]


def _row(profile: Profile, segments: Sequence[int]) -> ProfileRow:
    contrasts = profile.contrasts
    cells = [(mean_in_words(profile, number), _tint(contrasts[number])) for number in segments]
    return ProfileRow(profile.label, profile.clustered, mean_in_words(profile, WHOLE), cells)


def _tint(contrast: float) -> str:
    opacity = round(float(_DEEPEST * min(abs(contrast) / _DEEPEST_AT, 1)), 2)
    return translucent(_ABOVE if contrast > 0 else _BELOW, opacity)
