"""The word lists in assets/words/columns/, with those of all languages joined."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Any

from explainer.utils.paths import ASSETS


def folded(text: str) -> str:
    """Lower-case words without accents or punctuation, for comparing with the lists."""
    return " ".join(re.findall(r"[^\W_]+", unaccented(text)))


def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def entries(key: str) -> list[Any]:
    """The items under a key such as "grades.opposites", from every file."""
    found: list[Any] = []
    for section in _files():
        for part in key.split("."):
            section = section.get(part, {})
        found += section.items() if isinstance(section, dict) else section
    return found


def synonyms(entry: str) -> list[str]:
    return [folded(word) for word in entry.split("|")]


@cache
def terms(key: str) -> frozenset[str]:
    return frozenset(word for entry in entries(key) for word in synonyms(entry))


@cache
def term_values(key: str) -> dict[str, float]:
    return {word: float(value) for entry, value in entries(key) for word in synonyms(entry)}


@cache
def wildcards(key: str) -> re.Pattern[str]:
    """A pattern for the folded terms of a list, in which * stands for any text."""
    words = (unaccented(word) for entry in entries(key) for word in entry.split("|"))
    return any_of(" ".join(re.findall(r"[\w*]+", word)) for word in words)


@cache
def phrases(*keys: str) -> re.Pattern[str]:
    """A pattern that finds the terms of these lists as whole words, the longest first."""
    words = {
        w for key in keys for e in entries(key) for w in synonyms(e if isinstance(e, str) else e[0])
    }
    return re.compile(rf"\b(?:{'|'.join(sorted(words, key=len, reverse=True))})\b")


def any_of(globs: Iterable[str]) -> re.Pattern[str]:
    return re.compile("|".join(re.escape(glob).replace(r"\*", ".*") for glob in globs))


@cache
def _files() -> list[dict[str, Any]]:
    paths = sorted((ASSETS / "words" / "columns").glob("*.toml"))
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in paths]
