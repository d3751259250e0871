"""The second half of the query: the rules as one CASE, under their segments' names."""

import math
import re
from itertools import groupby

from explainer.describe.rules import Rule, conditions_at, leaf_rules
from explainer.export.sql_cleaning import Cleaning
from explainer.export.sql_dialects import SqlDialect
from explainer.export.sql_labels import among
from explainer.export.sql_names import to_snake_case
from explainer.features.wording import Condition, Range
from explainer.model.record import Model
from explainer.utils.text import exact

_WIDTH = 90  # a longer rule takes a line for each comparison


def segment_case(model: Model, dialect: SqlDialect, cleaning: Cleaning) -> str:
    """One flat CASE, since SQL Server nests at most ten. The rules are in the cards' order."""
    lines = []
    if left_out := cleaning.no_segment():
        lines += ["-- No segment", f"WHEN {left_out} THEN NULL"]
    rules = leaf_rules(model.tree, model.preparation, literal=True)
    rules.sort(key=lambda rule: (rule.segment, -model.node_weights[rule.node]))
    for segment, its_rules in groupby(rules, key=lambda rule: rule.segment):
        lines.append(_comment(f"Segment {segment}: {model.names[segment - 1]}"))
        for rule in its_rules:
            lines += _branch(rule, model, dialect, cleaning)
    return "\n  ".join(["CASE", *lines]) + "\nEND"


def _branch(rule: Rule, model: Model, dialect: SqlDialect, cleaning: Cleaning) -> list[str]:
    """Where the SQL does not read as the card does, a comment gives the card's words."""
    tests = [_test(c, cleaning.value(c.column), dialect) for c in rule.conditions] or ["1 = 1"]
    shown = conditions_at(model.tree, rule.node, model.preparation)
    notes = [
        "" if _reads_alike(words, run, cleaning) else f"  {_comment(str(words))}"
        for words, run in zip(shown, rule.conditions, strict=True)
    ] or [""]
    line = f"WHEN {' AND '.join(tests)} THEN {rule.segment}"
    if len(line) <= _WIDTH and not any(notes):
        return [line]
    tests[-1] += f" THEN {rule.segment}"
    starts = ["WHEN", *[" AND"] * (len(tests) - 1)]
    return [f"{start} {test}{note}" for start, test, note in zip(starts, tests, notes, strict=True)]


def _test(wanted: Condition, value: str, dialect: SqlDialect) -> str:
    if isinstance(wanted, Range):
        bounds = ((">", wanted.low), ("<=", wanted.high))
        tests = (f"{value} {sign} {dialect.number(b)}" for sign, b in bounds if math.isfinite(b))
        return " AND ".join(tests)
    return among(value, wanted.categories, dialect, wanted.negated)


def _reads_alike(shown: Condition, run: Condition, cleaning: Cleaning) -> bool:
    """Whether the card shows just the column's name, and the values that the SQL has."""
    if cleaning.helper_names[shown.column] != to_snake_case(shown.column):
        return False
    if not isinstance(shown, Range):
        return not isinstance(run, Range) and shown.categories == run.categories
    words = str(shown).removesuffix(" or blank")
    plain = {shown.column, *(exact(b) for b in (shown.low, shown.high) if math.isfinite(b))}
    return set(re.split(" [<≤>] ", words)) == plain


def _comment(words: str) -> str:
    """Without anything that ends a line or a statement, or that a client would substitute."""
    return "-- " + re.sub(
        r"[^\w ≤≥<>=(),.:+/&%€£–’-]|[:&](?=[^\W\d])", "_", words.replace("'", "’")
    )
