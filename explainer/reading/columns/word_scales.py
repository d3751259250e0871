"""Rank answers that are given in words: "Rarely", "Somewhat agree", "Not at all spicy"."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from explainer.reading.columns.vocabulary import (
    entries,
    folded,
    phrases,
    synonyms,
    term_values,
    terms,
    wildcards,
)

_PLAIN = 5  # the strength of "Agree", on the scale of `grades.strengths`
_VERY = 6
_ASIDE = re.compile(r"\(.*?\)|/as?\b")  # "Neither (neutral)", "Satisfait(e)", "Satisfecho/a"
_WORD_BREAK = re.compile("(?<=[a-z])(?=[A-Z])")  # "StronglyAgree"


class _Grade(NamedTuple):
    stem: str  # the word that is graded; empty for the middle, and in "Not at all"
    strength: float  # negative if negated, and 0 for the middle


def ladder_ranks(answers: Sequence[str]) -> list[float] | None:
    """Each answer's step on the first listed scale that has them all."""
    words = list(map(_without_asides, answers))
    ladder = next((ladder for ladder in _ladders() if ladder.keys() >= set(words)), None)
    return None if ladder is None else [ladder[word] for word in words]


def graded_ranks(answers: Sequence[str]) -> list[float] | None:
    """Ranks for answers that grade one word, or that word and its opposite."""
    grades = [_grade(_without_asides(answer)) for answer in answers]
    stems = sorted({grade.stem for grade in grades} - {""})
    if len(stems) > 2:
        return None
    lower = None
    if len(stems) == 2:
        lower = next((a for a, b in (stems, stems[::-1]) if _is_lower_pole(a, b)), None)
        if lower is None:
            return None
    ranks = [-grade.strength if grade.stem == lower else grade.strength for grade in grades]
    if stems and any(not grade.stem and grade.strength > 0 for grade in grades):
        # Only an end may have a word of its own, unlike in "Probably, Unlikely, Definitely".
        ends = (min(ranks), max(ranks))
        if any(grade.stem and rank not in ends for grade, rank in zip(grades, ranks, strict=True)):
            return None
    return ranks


def ungraded(answer: str) -> str:
    """The answer without words such as "very" and "somewhat"."""
    grades = " ".join(phrases("grades.strengths").findall(folded(answer))).split()
    return " ".join(word for word in answer.split() if folded(word) not in grades)


def _without_asides(answer: str) -> str:
    return folded(_WORD_BREAK.sub(" ", _ASIDE.sub("", answer)))


def _grade(answer: str) -> _Grade:
    if wildcards("grades.middle").fullmatch(answer) or answer in terms("unsure"):
        return _Grade("", 0)
    modifiers = phrases("grades.strengths", "grades.negations", "grades.fillers")
    strengths, negations = term_values("grades.strengths"), terms("grades.negations")
    strength: float = _PLAIN
    negated = False
    for word in modifiers.findall(answer):
        if word in strengths:
            # "Not very likely" is milder than "Unlikely", but "Muy poco probable" is stronger.
            strength = 2 if negated and strengths[word] == _VERY else strengths[word]
        negated |= word in negations
    stem = " ".join(modifiers.sub("", answer).split())
    return _Grade(dict(entries("grades.alike")).get(stem, stem), -strength if negated else strength)


def _is_lower_pole(stem: str, other: str) -> bool:
    if any(stem.replace(prefix, "", 1) == other for prefix in terms("grades.negating_prefixes")):
        return True
    shared = set(stem.split()) & set(other.split())  # as in "low quality" and "high quality"
    own = [" ".join(w for w in words.split() if w not in shared) for words in (stem, other)]
    return any(
        a in synonyms(low) and b in synonyms(high)
        for low, high in entries("grades.opposites")
        for a, b in ((stem, other), own)
    )


@cache
def _ladders() -> list[dict[str, float]]:
    return [
        {word: rank for rank, step in enumerate(ladder) for word in synonyms(step)}
        for ladder in entries("ladders")
    ]
