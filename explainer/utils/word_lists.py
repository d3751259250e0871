"""The word lists in assets/words/."""

import tomllib
from functools import cache
from typing import Any

from explainer.utils.paths import ASSETS


@cache
def word_lists(topic: str) -> dict[str, Any]:
    return tomllib.loads((ASSETS / "words" / f"{topic}.toml").read_text(encoding="utf-8"))
