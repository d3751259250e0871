"""What the name of a log's column says about it. The words are in assets/words/logs.toml."""

import tomllib
from collections.abc import Iterable
from functools import cache
from typing import Any

from explainer.reading.columns.identifiers import name_words
from explainer.utils.paths import ASSETS

_SHORTEST_STEM = 5


@cache
def log_words() -> dict[str, Any]:
    return tomllib.loads((ASSETS / "words" / "logs.toml").read_text(encoding="utf-8"))


def mentions(name: str, topic: str) -> bool:
    """Whether the name has a word of this list. A long one may be part of a compound word."""
    return any(_has(word, log_words()[topic]) for word in name_words(name))


def names_one(name: str, things: Iterable[str]) -> bool:
    """Whether the name is one of `things` or its key: "Customer no", but not "Customer type"."""
    keys = log_words()["key"]
    forms = {
        form
        for thing in things
        for key in ("", *keys)
        for form in (thing + key, f"{thing}s{key}" if key else thing, key + thing)
    }
    words = [word for word in name_words(name) if word not in log_words()["filler"]]
    bare = [word for word in words if word not in keys]
    if not bare or "".join(words) in forms or "".join(bare) in forms:
        return "".join(words) in forms or (bool(bare) and len(bare) < len(words))
    # "Billing customer ID" is a key too, while "Share of each customer" is none.
    return bare[-1] in forms and words[-1] in keys


def noun_for(key: str) -> str | None:
    """What the values of a column with this name stand for, if they are people or the like."""
    if key.lower().startswith("number of"):
        return None
    return next((noun for noun, w in log_words()["who"].items() if names_one(key, w)), None)


def _has(word: str, stems: list[str]) -> bool:
    return any(
        word == stem or ((len(stem) >= _SHORTEST_STEM or stem > "\u2e80") and stem in word)
        for stem in stems
    )
