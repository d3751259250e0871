"""The rules as code, to run where the data are stored."""

import streamlit as st

from explainer.export.added_columns import CLUSTER
from explainer.export.python_code import to_python
from explainer.export.sql_query import DIALECTS, default_table, to_sql
from explainer.ui import widgets
from explainer.ui.segments.view import View
from explainer.ui.session import cached_call
from explainer.ui.share.downloads import button

_LONGEST_SHOWN = 40_000  # characters; a browser takes seconds to colour more


def show_sql(view: View) -> None:
    model = view.model
    with st.container(horizontal=True, vertical_alignment="bottom"):
        dialect = st.selectbox(
            "Database",
            DIALECTS,
            format_func=DIALECTS.__getitem__,
            **widgets.persistent("sql_dialect"),
        )
        table = st.text_input(
            "Table", placeholder=default_table(model), **widgets.persistent("sql_table")
        )
        column = st.text_input(
            "New column", placeholder=CLUSTER, **widgets.persistent("sql_column")
        )
        query = cached_call(to_sql, model, dialect, table, column.strip() or CLUSTER)
        button(".sql", lambda: query, model.source)
    st.caption(
        "This query adds the segment's number to every row of a table. It also handles blanks."
    )
    _show_code(query, "sql")


def show_python(view: View) -> None:
    source = to_python(view.model)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("One function that needs nothing but Python. It returns a row's segment number.")
        button(".py", lambda: source, view.model.source)
    _show_code(source, "python")


def _show_code(code: str, language: str) -> None:
    if len(code) > _LONGEST_SHOWN:
        st.info(f"At {len(code.splitlines()):,} lines this is too long to show. Download it.")
    else:
        widgets.stretch_container("code").code(code, language, height="stretch", wrap_lines=True)
