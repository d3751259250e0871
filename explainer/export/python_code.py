"""The rules as a Python function that needs nothing but the standard library.

Users' text enters the source only through `repr`.
"""

import math
from collections.abc import Sequence

from explainer.describe.rules import leaf_rules
from explainer.features.wording import Condition, Range
from explainer.model.prediction import columns_cut
from explainer.model.record import Model
from explainer.model.spellings import raw_texts

_MODULE = '''\
"""Segment rules. `segment(row)` takes a dict or a pandas row, keyed by column name."""

import math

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


def to_python(model: Model) -> str:
    preparation, skipping = model.preparation, model.preparation.skip_blanks
    columns = list(preparation.kinds) if skipping else columns_cut(model.tree, preparation)
    body = ["x = {", *(f"    {c!r}: {_reading(c, model)}," for c in columns), "}"]
    if skipping:
        body += ["if None in x.values():", "    return 0"]
    rules = sorted(leaf_rules(model.tree, preparation, literal=True), key=lambda r: r.segment)
    for rule in rules[:-1]:
        test = " and ".join(_test(condition, model) for condition in rule.conditions)
        body += [f"if {test}:", f"    return {rule.segment}"]
    body.append(f"return {rules[-1].segment}")
    return _MODULE.format(
        names="\n".join(f"    {n}: {name!r}," for n, name in enumerate(model.names, 1)),
        skipping="; 0 if it has a blank" * skipping,
        body="\n".join(f"    {line}" for line in body),
    )


def _reading(column: str, model: Model) -> str:
    preparation = model.preparation
    if preparation.kinds[column] == "category":
        return f"_text(_cell(row, {column!r}), blanks={_texts(model, column, [None])!r})"
    fill = next(feature.fill for feature in preparation.features if feature.column == column)
    return f"_number(_cell(row, {column!r}), blank={None if preparation.skip_blanks else fill!r})"


def _test(condition: Condition, model: Model) -> str:
    value = f"x[{condition.column!r}]"
    if not isinstance(condition, Range):
        texts = _texts(model, condition.column, condition.categories)
        return f"{value} {'not in' if condition.negated else 'in'} {texts!r}"
    if math.isinf(condition.high):
        return f"{value} > {condition.low!r}"
    at_most = f"{value} <= {condition.high!r}"
    return at_most if math.isinf(condition.low) else f"{condition.low!r} < {at_most}"


def _texts(model: Model, column: str, categories: Sequence[str | None]) -> list[str]:
    texts = raw_texts(model.preparation, model.spellings, column)
    return list(dict.fromkeys(text.strip() for c in categories for text in texts[c]))
