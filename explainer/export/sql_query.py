"""The rules as one SELECT. Every name and value is quoted by sqlglot."""

import re
from pathlib import PurePath

import sqlglot
from sqlglot import exp
from sqlglot.dialects import Dialect

from explainer.describe.rules import Rule, leaf_rules
from explainer.errors import InputError
from explainer.export.added_columns import CLUSTER, rename_clashes
from explainer.export.sql_conditions import ALIAS, ConditionWriter, cell
from explainer.model.record import Model
from explainer.utils.validation import OneOf, check

# By sqlglot's names.
DIALECTS = {
    "duckdb": "DuckDB",
    "sqlite": "SQLite",
    "postgres": "PostgreSQL",
    "spark": "Spark",
    "bigquery": "BigQuery",
    "snowflake": "Snowflake",
    "tsql": "SQL Server",
}


def to_sql(
    model: Model, dialect: str = "duckdb", table: str | None = None, column: str = CLUSTER
) -> str:
    check("dialect", dialect, OneOf(DIALECTS))
    if not column.strip():
        raise InputError("The new column needs a name.")
    source = _table((table or "").strip() or default_table(model), dialect)
    lines = [
        "SELECT",
        *(f"  {kept}," for kept in _kept_columns(model, column, dialect)),
        f"  {_segment(model, dialect)} AS {_quoted(column, dialect)}",
        f"FROM {source.sql(dialect)} AS {ALIAS}",
    ]
    return "\n".join(lines) + "\n"


def default_table(model: Model) -> str:
    name = PurePath(model.source).name.partition(".")[0]
    return re.sub(r"\W+", "_", name).strip("_") or "data"


def _segment(model: Model, dialect: str) -> str:
    """One flat CASE, since SQL Server nests at most ten. Each condition takes one line."""
    writer, preparation = ConditionWriter(model, dialect), model.preparation
    branches = [
        f"WHEN {writer.is_blank(name).sql(dialect)} THEN NULL"
        for name in (preparation.kinds if preparation.skip_blanks else ())
    ]
    for rule in sorted(leaf_rules(model.tree, preparation, literal=True), key=lambda r: r.segment):
        tests = [test.sql(dialect) for c in rule.conditions for test in writer.tests(c)]
        met = "\n     AND ".join(tests) or "1 = 1"
        branches.append(f"{_comment(rule)}\n    WHEN {met}\n    THEN {rule.segment}")
    return "\n    ".join(["CASE", *branches]) + "\n  END"


def _comment(rule: Rule) -> str:
    """The rule in words, without anything that could end a comment, a statement or a line."""
    words = re.sub(r"[^\w ≤<>(),.+-]", "_", str(rule))
    return f"/* Segment {rule.segment}: {words} */"


def _table(name: str, dialect: str) -> exp.Table:
    """Parse `name` as a SQL table name, such as sales.customers. If that fails, quote it whole."""
    whole = exp.Table(this=exp.to_identifier(name, quoted=True))
    try:
        table = exp.to_table(name, dialect=dialect)
    except (sqlglot.errors.SqlglotError, ValueError):
        return whole
    only_names = all(isinstance(n, exp.Table | exp.Identifier) for n in table.walk())
    if not only_names or table.sql(dialect, comments=False) != name:
        return whole
    keywords = Dialect.get_or_raise(dialect).tokenizer_class.KEYWORDS
    reserved = {word for phrase in keywords for word in phrase.split()}
    for part in table.parts:
        if part.name.upper() in reserved or part.name[:1].isdigit():
            part.set("quoted", True)
    return table


def _kept_columns(model: Model, added: str, dialect: str) -> list[str]:
    names = rename_clashes(model.source_columns, [added])
    if names == list(model.source_columns):
        return [f"{ALIAS}.*"]
    return [
        cell(old).sql(dialect) + f" AS {_quoted(new, dialect)}" * (new != old)
        for old, new in zip(model.source_columns, names, strict=True)
    ]


def _quoted(name: str, dialect: str) -> str:
    return exp.to_identifier(name, quoted=True).sql(dialect)
