"""Say "high" or "low" of a column as a person would: "older", "many orders", "short delay"."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from explainer.describe.levels import Level
from explainer.features.titles import Series
from explainer.features.wording import subject
from explainer.utils.text import listing, shorten

_LENGTH = 32
_LONGEST_ACRONYM = 4
_UNITS = "mm|cm|km|kg|usd|eur|gbp"
_UNIT = re.compile(
    rf"(?<=\S)( ?\(({_UNITS}|g|m|years|%|k?[$€£]|\d+ ?[-–] ?\d+)\)"
    rf"| (in )?({_UNITS})| in years|(?<=mass) g)$",
    re.IGNORECASE,
)
_WORD_BREAK = re.compile(
    r"_|(?<=[a-z]{2})\.?(?=[A-Z][a-z])|(?<=Of)(?=[A-Z])|(?<=[a-z]{2})\.(?=[a-z])"
)
_QUALIFIER = re.compile(r" (a|an|as|at|in|last|of|on|per|since|this|to|with) .*")
_NUMBER_OF = re.compile(r"(number of|no\.? of|num(?: of)?) (?=\S)")
# Listed, since an ending cannot tell "orders" from "status", "sales" or "expenses".
_COUNTED = re.compile(
    r"(?!average|avg|mean|median|log|share|percent|pct)(\w+ )?(children|people|("
    r"account|bedroom|call|claim|click|complaint|customer|dependent|employee|error|item|login|"
    r"message|order|product|purchase|review|room|session|ticket|transaction|trip|unit|user|view|"
    r"visit)s)|(year|month|week|day|night|hour|minute|second)s"
)
_LASTING = re.compile(r"time|(\w+ )*(delay|distance|duration|tenure)")
_VERB = re.compile(r"(buy|drink|drive|eat|like|live|need|own|pay|read|take|use|want|work)s (.+)")
_FLAGS = {"yes": True, "true": True, "y": True, "no": False, "false": False, "n": False}
_AGES = ("much younger", "younger", "mid-range age", "older", "much older")


def subjects(titles: Mapping[str, str]) -> dict[str, str]:
    """What a name calls each column, given its title. No two columns are called the same."""
    shouts = all(title == title.upper() for title in titles.values()) and any(
        len(title) > _LONGEST_ACRONYM for title in titles.values()
    )
    full = {}
    for column, title in titles.items():
        # It is no acronym if it has several words, or if the whole header is in capitals.
        is_loud = title.isupper() and (shouts or re.search("[ _.]", title))
        full[column] = spoken(title.lower() if is_loud else title)
    short = {column: shorten(name, _LENGTH) for column, name in full.items()}
    uses = Counter(short.values())
    return {column: name if uses[name] == 1 else titles[column] for column, name in short.items()}


def spoken(title: str) -> str:
    """Turn "Annual_Income (EUR)" into "annual income". An acronym keeps its capitals."""
    words = _WORD_BREAK.sub(" ", subject(title)).split() or [title]
    line = " ".join(word.lower() if word[1:].islower() else word for word in words)
    return _UNIT.sub("", line)


def of_number(name: str, level: Level, is_zero: bool = False) -> str:
    """Here and below, `name` is a column's entry in `subjects`."""
    if name.lower() == "age":
        return _AGES[level - Level.VERY_LOW]
    if counted := _NUMBER_OF.match(name):
        name = name[counted.end() :]
    if is_zero:
        return f"no {name}"
    if counted or _COUNTED.fullmatch(_QUALIFIER.sub("", name).lower()):
        words = ("few", "moderate", "many")
    elif _LASTING.fullmatch(name.lower()):
        words = ("short", "medium", "long")
    else:
        words = ("low", "medium", "high")
    word = words[(level >= Level.MEDIUM) + (level > Level.MEDIUM)]
    return f"{'very ' * (abs(level) > 1)}{word} {name}".strip()


def of_years(series: Series, first: int, last: int, level: Level) -> str:
    """`first` and `last` are places in the series."""
    years, is_start, is_end = series.years, first == 0, last == len(series.years) - 1
    if is_start and is_end:
        when = "in every year"
    elif first == last:
        when = f"in {years[first]}"
    elif is_start or is_end:
        when = f"until {years[last]}" if is_start else f"from {years[first]}"
    else:
        when = f"from {years[first]} to {years[last]}"
    return f"{of_number(series.stem and spoken(series.stem), level)} {when}"


def of_answers(
    name: str, order: Sequence[str], first: int, last: int, in_battery: bool
) -> tuple[str, str]:
    """A run of ordered answers, as a `Claim`'s answer and words.

    Among several questions with one scale, the answer leads: "agrees: speed".
    """
    run, others = order[first : last + 1], [*order[:first], *order[last + 1 :]]
    endings = {answer.split()[-1].lower() for answer in run}
    if first == last:
        answer = run[0]
    elif len(endings) == 1 and not any(other.split()[-1].lower() in endings for other in others):
        answer = endings.pop()  # "Agree" and "Strongly agree"
    elif first == 0 or last == len(order) - 1:
        return "", f"{name}: " + (f"at least {run[0]}" if first else f"at most {run[-1]}")
    else:
        return "", f"{name}: {run[0]} to {run[-1]}"
    if not in_battery or re.search(r"\d", answer):
        return "", f"{name}: {answer}"
    return re.sub(r"\b((?:dis)?agree)\b", r"\1s", answer.lower()), name


def as_flag(category: str) -> bool | None:
    """Whether a category means yes or no; None for any other."""
    return _FLAGS.get(category.lower())


def of_flag(name: str, is_set: bool) -> str:
    name = name.removeprefix("is ").rstrip("?") or name
    if is_set:
        return name
    if name.startswith("has "):
        return f"no {name.removeprefix('has ').removeprefix('a ')}"
    if verb := _VERB.fullmatch(name):
        return f"does not {verb[1]} {verb[2]}"
    if " " in name:
        return f"{name}: no"
    return f"no {name}" if re.search("[^su]s$", name) else f"not {name}"


def of_category(name: str, categories: Sequence[str], has: bool = True) -> str:
    values = [shorten(" ".join(category.split()), _LENGTH) for category in categories]
    return f"{name}: {'' if has else 'not '}{listing(values, 'or')}"
