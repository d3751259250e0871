"""The rules as a Python function that needs nothing but the standard library.

Users' text enters the source only through `repr`.
"""

import math
from collections.abc import Sequence
from pprint import pformat

from explainer.describe.headline import EDITED
from explainer.describe.rules import leaf_rules
from explainer.features.wording import Condition, Range, Tick
from explainer.model.prediction import columns_cut, columns_read
from explainer.model.record import Model
from explainer.model.spellings import raw_texts
from explainer.reading.columns.durations import MONTHS, SECONDS, notations, starts_with_hours
from explainer.reading.columns.identifiers import name_words
from explainer.utils.text import listing

_MODULE = '''\
"""Segment rules. `segment(row)` takes a dict or a pandas row, keyed by column name."""
{remark}
{imports}

NAMES = {{
{names}
}}


def segment(row):
    """The row's segment, as a key of NAMES{skipping}."""
{body}


def _cell(row, name):
    try:
        return row[name]
    except KeyError:  # the key may be a number, or have stray spaces
        return {{" ".join(str(key).split()): row[key] for key in row.keys()}}[name]


def _number(cell, blank):
    try:
        value = float(cell)
    except (TypeError, ValueError):
        if isinstance(cell, str) and any(map(str.isdigit, cell)):
            raise ValueError(f"Turn {{cell!r}} into a plain number first.") from None
        return blank
    return value if math.isfinite(value) else blank


def _text(cell, blanks):
    text = str(cell).strip()
    absent = not isinstance(cell, str) and text in ("None", "<NA>", "NaT")
    return None if absent or text in blanks else text
'''
_PLACE = '''

def _place(cell, answers, blank):
    """The place of an answer in its order, from 1."""
    return answers.get(" ".join(str(cell).casefold().split()), blank)
'''
_HAS = '''

def _has(text, option, separator):
    """Whether a cell such as "Post, Chat" lists the option."""

    def enclosed(words):
        parts = " ".join(words.casefold().split()).split(separator)
        return separator.join(["", *map(str.strip, parts), ""])

    return enclosed(option) in enclosed(text or "")
'''
_COMMA = r'''

def _with_point(cell):
    """The fitted file had decimal commas, so the text "2.100" is 2100 and "2,5" is 2.5."""
    written = r"[-+]?([1-9]\d?\d?([. ]\d{3})+|\d*)(,\d*)?"
    if isinstance(cell, str) and re.fullmatch(written, cell.strip()):
        return re.sub("[. ]", "", cell).replace(",", ".")
    return cell
'''
_DURATION = f'''

_SECONDS = {SECONDS!r}
_MINUTES_FIRST = {pformat(notations(hours_first=False), width=200)}
_HOURS_FIRST = {pformat(notations(hours_first=True), width=200)}


def _seconds(cell, notations, blank):
    """From a number of seconds, a timedelta, or text such as 0:08:29 and 8m 29s."""
    text = " ".join(str(cell).split())
    for found in filter(None, (re.match(pattern, text) for pattern in notations)):
        parts = {{unit: n for unit, n in found.groupdict().items() if n and unit != "sign"}}
        if parts and not re.match({MONTHS!r}, text):
            total = sum(float(n.replace(",", ".")) * _SECONDS[unit] for unit, n in parts.items())
            return round(-total if found["sign"] else total, 9)
    return _number(cell, blank)
'''


def to_python(model: Model) -> str:
    preparation, skipping = model.preparation, model.preparation.skip_blanks
    needed = columns_read(model.tree, preparation)
    columns = needed if skipping else columns_cut(model.tree, preparation)
    body = ["x = {", *(f"    {c!r}: {_reading(c, model)}," for c in columns), "}"]
    if preparation.roll_up:
        body = [*_refuse_lines(model, needed), *body]
    if skipping:
        body += ["if None in x.values():", "    return 0"]
    if preparation.skip_empty:
        # The rules' columns come first, so that most rows need no others.
        tests = [_is_blank(c, model) for c in needed if c in preparation.needed]
        body += ["if (", f"    {tests[0]}", *(f"    and {test}" for test in tests[1:]), "):"]
        body.append("    return 0")
    rules = sorted(leaf_rules(model.tree, preparation, literal=True), key=lambda r: r.segment)
    for rule in rules[:-1]:
        test = " and ".join(_test(condition, model) for condition in rule.conditions)
        body += [f"if {test}:", f"    return {rule.segment}"]
    body.append(f"return {rules[-1].segment}")
    read = [preparation.by_column[column] for column in needed]
    has_durations = any(feature.duration for feature in read)
    has_commas = any(_has_commas(column, model) for column in needed)
    module = _MODULE.format(
        remark=f"# {EDITED}\n" * model.edited,
        imports="import math" + "\nimport re" * (has_durations or has_commas),
        names="\n".join(f"    {n}: {name!r}," for n, name in enumerate(model.names, 1)),
        skipping="; 0 if it has a blank" * skipping + "; 0 if it is empty" * preparation.skip_empty,
        body="\n".join(f"    {line}" for line in body),
    )
    module += _PLACE * any(f.order for f in read) + _HAS * any(f.separator for f in read)
    return module + _COMMA * has_commas + _DURATION * has_durations


def _refuse_lines(model: Model, needed: list[str]) -> list[str]:
    """The function sees one row, so it cannot roll a log up."""
    names = [name for name in model.preparation.kinds if name in needed]
    message = (
        f"These segments need one row per {model.preparation.noun}, with {listing(names)}. "
        "Roll the lines up first, with `explainer label` or the SQL."
    )
    return [
        f"if any(name not in row.keys() for name in {names!r}):",
        f"    raise ValueError({message!r})",
    ]


def _reading(column: str, model: Model) -> str:
    feature = model.preparation.by_column[column]
    if feature.is_tick_box:
        ticked = _texts(model, column, [feature.category])
        return f"str(_cell(row, {column!r})).strip().casefold() in {ticked!r}"
    return _parsing(column, model, None if model.preparation.skip_blanks else feature.fill)


def _is_blank(column: str, model: Model) -> str:
    return f"{_parsing(column, model, blank=None)} is None"


def _parsing(column: str, model: Model, blank: float | None) -> str:
    feature, cell = model.preparation.by_column[column], f"_cell(row, {column!r})"
    if feature.duration:
        first = "_HOURS_FIRST" if starts_with_hours(name_words(column)) else "_MINUTES_FIRST"
        return f"_seconds({cell}, {first}, blank={blank!r})"
    if _has_commas(column, model):
        cell = f"_with_point({cell})"
    if feature.is_number:
        return f"_number({cell}, blank={blank!r})"
    if feature.order:
        answers = enumerate(feature.order, 1)
        places = {text: n for n, answer in answers for text in _texts(model, column, [answer])}
        return f"_place({cell}, {places!r}, blank={blank!r})"
    return f"_text({cell}, blanks={_texts(model, column, [None])!r})"


def _has_commas(column: str, model: Model) -> bool:
    reading = model.preparation.reading(column)
    return bool(
        reading and reading.kind == "number" and reading.has_numbers and reading.decimal == ","
    )


def _test(condition: Condition, model: Model) -> str:
    value = f"x[{condition.column!r}]"
    if isinstance(condition, Tick):
        if condition.separator:
            value = f"_has({value}, {condition.option!r}, {condition.separator!r})"
        return value if condition.ticked else f"not {value}"
    if not isinstance(condition, Range):
        texts = _texts(model, condition.column, condition.categories)
        return f"{value} {'not in' if condition.negated else 'in'} {texts!r}"
    if math.isinf(condition.high):
        return f"{value} > {condition.low!r}"
    at_most = f"{value} <= {condition.high!r}"
    return at_most if math.isinf(condition.low) else f"{condition.low!r} < {at_most}"


def _texts(model: Model, column: str, categories: Sequence[str | None]) -> list[str]:
    texts = raw_texts(model.preparation, model.spellings, column)
    found = [text.strip() for category in categories for text in texts[category]]
    if None not in categories and model.preparation.by_column[column].ignores_case:
        found = [text.casefold() for text in found]
    return list(dict.fromkeys(found))
