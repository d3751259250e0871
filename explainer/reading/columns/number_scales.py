"""Rank answers that hold numbers: "1 - Poor", "18-29", "$150,000+", "Twice a week"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from explainer.reading.columns.vocabulary import folded, phrases, term_values, terms, unaccented

_LONGEST_SCALE = 11  # from 0 to 10, or from -5 to 5
_STEP = r"([-+]?[0-9]{1,2})"
_NUMBER_FIRST = re.compile(rf"[(\[]?{_STEP}(?:$|[-–=:._()\] ]+((?=.*[^\W\d])\D+))")
_NUMBER_LAST = re.compile(rf"([^\W\d]\D*?)[ (\[]*{_STEP}[)\]]?")
_DECIMAL = r"(-?(?:[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?|inf))"
_INTERVAL = re.compile(rf"[(\[]{_DECIMAL}, ?{_DECIMAL}[)\]]")  # as pandas and R cut a column
_GROUPED = r"[1-9][0-9]{0,2}(?:[., '][0-9]{3})+(?![0-9])"
_TOKEN = re.compile(rf"({_GROUPED})|([0-9]+(?:[.,][0-9]+)?)|([^\W\d_]+)")
_KNOWN_WORDS = [f"amounts.{key}" for key in ("below", "above", "times", "every", "fillers")]
_OPEN = 1e-6  # "Under 18" lies this much below 18, relatively


@dataclass(frozen=True)
class _Amount:
    """What one answer says."""

    numbers: list[float]
    days: list[float | None]  # the unit of time after each number
    period: float | None  # the last unit of time, in days
    side: int  # -1 for "under", 1 for "over", and otherwise 0
    words: str  # folded


def numbered(answer: str) -> tuple[int, str] | None:
    """ "1 - Poor" and "Poor (1)" give 1 and Poor."""
    if found := _NUMBER_FIRST.fullmatch(answer):
        return int(found[1]), found[2] or ""
    found = _NUMBER_LAST.fullmatch(answer)
    return (int(found[2]), found[1]) if found else None


def numbered_ranks(answers: Sequence[str]) -> list[float] | None:
    """The numbers of a scale on which some or all of the steps also have words."""
    steps = [step for step in map(numbered, answers) if step]
    if len(steps) < len(answers):
        return None
    numbers, words = [float(n) for n, _ in steps], [folded(word) for _, word in steps]
    if not any(words) or max(numbers) - min(numbers) >= min(_LONGEST_SCALE, 2 * len(steps)):
        return None
    if all(words) and len(set(words)) < len(words):  # "Store 1" and "Store 2" are only names
        return numbers if set(words) <= terms("amounts.steps") else None
    return numbers


def score_ranks(answers: Sequence[str]) -> list[float] | None:
    """Scores such as "4/5", "4 out of 5" or "★★★★", and places such as "2nd" or "30s"."""
    if all(re.fullmatch(r"([★⭐*$€£+])\1*☆*", answer.replace("\ufe0f", "")) for answer in answers):
        marks = {answer[0] for answer in answers}
        return [float(a.count(a[0])) for a in answers] if len(marks) == 1 else None
    out_of, endings = ("|".join(terms(f"amounts.{key}")) for key in ("out_of", "endings"))
    pattern = re.compile(rf"([0-9]{{1,2}})(?: ?(?:/|{out_of}) ?([0-9]{{1,2}})|{endings})")
    found = [score for answer in answers if (score := pattern.fullmatch(unaccented(answer)))]
    if len(found) < len(answers) or len({score[2] for score in found}) > 1:
        return None
    return [float(score[1]) for score in found] if len(found) <= _LONGEST_SCALE else None


def band_ranks(answers: Sequence[str]) -> list[float] | None:
    """The middles of bands that do not overlap, or how often something happens."""
    intervals = [found for found in map(_INTERVAL.fullmatch, answers) if found]
    if len(intervals) == len(answers):
        return [float(found[1]) for found in intervals]
    if any(re.search(r"[0-9][:/][0-9]", answer) for answer in answers):
        return None  # times of day, dates and scores
    amounts = list(map(_amount, answers))
    stated = [amount for amount in amounts if _least(amount) is None]
    if not stated or not all(len(a.numbers) in (1, 2) for a in stated):
        return None
    if all(a.period for a in stated) and any(map(_is_rate, stated)):
        return [_rate(a) if (least := _least(a)) is None else least for a in amounts]
    has_units = len({a.period for a in stated} | {d for a in stated for d in a.days} - {None}) > 1
    has_units &= all(a.period for a in stated)
    if not _are_amounts(stated, has_units or len(stated) < len(amounts)):
        return None
    bands = [_band(amount, has_units) for amount in amounts]
    if any(low > high for low, high in bands):
        return None
    if any(below[1] > above[0] * (1 + 2 * _OPEN) for below, above in pairwise(sorted(bands))):
        return None
    return [(low + high) / 2 for low, high in bands]


def _amount(answer: str) -> _Amount:
    spelled, multipliers = term_values("amounts.numbers"), term_values("amounts.multipliers")
    units = term_values("amounts.days") | term_values("amounts.once_in_days")
    numbers: list[float] = []
    days: list[float | None] = []
    period = None
    for grouped, plain, word in _TOKEN.findall(unaccented(answer)):
        if not word:
            numbers.append(float(re.sub(r"\D", "", grouped) or plain.replace(",", ".")))
        elif word in spelled:
            numbers.append(spelled[word])
        elif word in multipliers and numbers:  # in "10-20k" it applies to both
            numbers = [n * multipliers[word] if n <= numbers[-1] else n for n in numbers]
        elif word in units:
            period, numbers = units[word], numbers or [1.0]
            days += [period] * (len(numbers) - len(days))
    days += [period] * (len(numbers) - len(days))
    words = folded(answer.replace("/", " per "))
    sides = phrases("amounts.below", "amounts.above").findall(words)
    side = 0
    if re.search("[<≤]", answer) or (sides and sides[0] in terms("amounts.below")):
        side = -1
    elif sides or re.search(r"[>≥]|.\+", answer):
        side = 1
    return _Amount(numbers, days, period, side, words)


def _least(amount: _Amount) -> float | None:
    """A value for "Never" and for "Less often", which name no number."""
    if amount.words in terms("amounts.zero"):
        return 0.0
    return _OPEN if amount.words in terms("amounts.seldom") else None


def _is_rate(amount: _Amount) -> bool:
    return bool(
        phrases("amounts.times", "amounts.every", "amounts.once_in_days").search(amount.words)
    )


def _rate(amount: _Amount) -> float:
    """Times a day."""
    times = sum(amount.numbers) / len(amount.numbers)
    if times and phrases("amounts.every").search(amount.words):
        times = 1 / times
    return times / (amount.period or 1) * (1 + amount.side * _OPEN)


def _are_amounts(amounts: list[_Amount], mixed: bool) -> bool:
    """Whether these are amounts of one thing, unlike "Room 12" or "3 Musketeers"."""
    bands = sum(bool(amount.side or len(amount.numbers) == 2) for amount in amounts)
    if 2 * bands > len(amounts):
        return True
    # Single numbers must be steps. Measurements would lose their distances in an order.
    numbers = [number for amount in amounts for number in amount.numbers]
    are_few = len(amounts) <= _LONGEST_SCALE and bool(bands or mixed)
    if not all(n.is_integer() for n in numbers) or not (
        are_few or max(numbers) <= 2 * len(amounts)
    ):
        return False
    known = phrases(*_KNOWN_WORDS, "amounts.numbers", "amounts.days", "amounts.multipliers")
    rest = [known.sub("", amount.words) for amount in amounts]
    nouns = {word.rstrip("s")[:4] for text in rest for word in re.findall(r"[^\W\d]+", text)}
    is_noun_first = any(re.match(r"[^\W\d].*\d", text) for text in rest)
    return len(nouns) <= 1 and not is_noun_first and bool(bands or nouns or mixed)


def _band(amount: _Amount, in_days: bool) -> tuple[float, float]:
    if (least := _least(amount)) is not None:
        return least, least
    ends = [
        n * (days if in_days and days else 1)
        for n, days in zip(amount.numbers, amount.days, strict=True)
    ]
    if len(ends) == 2:
        return ends[0], ends[1]
    end = ends[0] * (1 + amount.side * _OPEN)
    return end, end
