"""The rules as one SELECT of a table's own columns and each row's segment."""

from collections.abc import Mapping

from explainer.describe.headline import EDITED
from explainer.errors import InputError
from explainer.export.added_columns import CLUSTER
from explainer.export.sql_cleaning import Cleaning
from explainer.export.sql_dialects import DIALECTS
from explainer.export.sql_layouts import QueryParts, lay_out
from explainer.export.sql_names import ColumnNames, default_table, table_name
from explainer.export.sql_roll_up import RollUpQuery
from explainer.export.sql_rules import segment_case
from explainer.model.record import Model
from explainer.utils.validation import OneOf, check


def to_sql(
    model: Model,
    dialect: str = "duckdb",
    table: str | None = None,
    column: str = CLUSTER,
    snake_case: bool = False,
    columns: Mapping[str, str] | None = None,
) -> str:
    check("dialect", dialect, OneOf(DIALECTS))
    if not column.strip():
        raise InputError("The new column needs a name.")
    database = DIALECTS[dialect]
    source = table_name((table or "").strip() or default_table(model), database)
    if recipe := model.preparation.roll_up:
        rolled = RollUpQuery(model, recipe, database, snake_case, columns)
        source, names = rolled.subquery(source), rolled.names
    else:
        names = ColumnNames(model.source_columns, database, snake_case, columns)
    cleaning = Cleaning(model, database, names, column)
    parts = QueryParts(
        source=source,
        kept=names.kept(column),
        steps=cleaning.steps(),
        segment=segment_case(model, database, cleaning),
        column=names.new(column),
    )
    return f"-- {EDITED}\n" * model.edited + lay_out(parts, database)
