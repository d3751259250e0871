"""Every export by its file's ending. Each imports its library only when it is asked for."""

import io
from collections.abc import Iterable
from pathlib import PurePath
from typing import BinaryIO

import pandas as pd

from explainer.describe.drift import Drift
from explainer.describe.outline import outline
from explainer.errors import InputError
from explainer.export.labelled import label_tables
from explainer.export.python_code import to_python
from explainer.model.json_file import to_json
from explainer.model.record import Model
from explainer.reading.reader import as_table
from explainer.reading.table import Table
from explainer.utils.atomic_file import PathLike, whole_file
from explainer.utils.text import listing

ROW_FORMATS = (".csv", ".tsv", ".xlsx")
TREE_FORMATS = (".svg", ".dot")
MODEL_FORMATS = (".html", ".pptx", *TREE_FORMATS, ".sql", ".py", ".json")


def format_of(path: PathLike, allowed: tuple[str, ...]) -> str:
    if (ending := PurePath(path).suffix.lower()) not in allowed:
        raise InputError(f"The name {path} must end in {listing(allowed, 'or')}.")
    return ending


def export(model: Model, path: PathLike, data: pd.DataFrame | Table | None = None) -> None:
    ending = format_of(path, ROW_FORMATS + MODEL_FORMATS if data is None else ROW_FORMATS)
    if ending in MODEL_FORMATS:
        with whole_file(path) as file:
            file.write(document(model, ending))
        return
    table = model.table if data is None else as_table(data)
    if table is None:
        raise InputError("A saved model holds no rows. Pass the table to label as `data`.")
    with whole_file(path) as file:
        write_rows(file, model, [table], ending)


def document(model: Model, ending: str) -> bytes:
    """One of the MODEL_FORMATS."""
    if ending == ".pptx":
        from explainer.export.slides import to_pptx

        return to_pptx(model)
    if ending == ".html":
        from explainer.export.report import to_html

        return to_html(model).encode()
    if ending == ".svg":
        from explainer.export.svg import to_svg

        return to_svg(model).encode()
    if ending == ".dot":
        from explainer.charts.segment_tree import tree_dot

        return tree_dot(outline(model)).encode()
    if ending == ".sql":
        from explainer.export.sql_query import to_sql

        return to_sql(model).encode()
    return {".py": to_python, ".json": to_json}[ending](model).encode()


def write_rows(
    file: BinaryIO,
    model: Model,
    tables: Iterable[Table],
    ending: str,
    drift: Drift | None = None,
) -> None:
    """One of the ROW_FORMATS, from consecutive pieces of a table."""
    pieces = label_tables(model, tables, drift)
    if ending == ".xlsx":
        from explainer.export.xlsx_file import write_xlsx

        write_xlsx(file, pieces, model)
    else:
        from explainer.export.csv_file import write_csv

        write_csv(file, pieces, "\t" if ending == ".tsv" else None)


def labelled_file(model: Model, table: Table, ending: str) -> bytes:
    file = io.BytesIO()
    write_rows(file, model, [table], ending)
    return file.getvalue()
