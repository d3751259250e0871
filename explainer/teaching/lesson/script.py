"""The lesson's text. It has placeholders, so that every number in it is computed."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from explainer.utils.paths import ASSETS

Facts = Mapping[str, str]


@dataclass(frozen=True)
class LessonStep:
    name: str
    title: str
    point: str  # the one sentence to remember
    text: str
    note: str  # details for experts

    def filled(self, facts: Facts) -> "LessonStep":
        point, text, note = (part.format_map(facts) for part in (self.point, self.text, self.note))
        return LessonStep(self.name, self.title, point, text, note)


@cache
def steps() -> tuple[LessonStep, ...]:
    script = tomllib.loads((ASSETS / "lesson.toml").read_text(encoding="utf-8"))
    return tuple(LessonStep(**step) for step in script["step"])
