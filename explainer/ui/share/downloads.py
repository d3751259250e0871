"""Each file is made when its button is pressed."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath

import streamlit as st

from explainer.export.formats import document, labelled_file
from explainer.export.xlsx_file import why_not_excel
from explainer.reading.table import Table
from explainer.ui.segments.common import show_headline, show_need_of_rows
from explainer.ui.segments.view import View
from explainer.ui.session import cached_call
from explainer.ui.widgets import zoom_container
from explainer.utils.text import count, for_markdown

_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".dot": "text/vnd.graphviz",
    ".html": "text/html",
    ".json": "application/json",
    ".pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
    ".py": "text/x-python",
    ".sql": "application/sql",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_SLOW_WORKBOOK_CELLS = 2_000_000


def show(view: View) -> None:
    show_headline(view)
    grid = zoom_container("downloads")
    people, rows = grid.columns(2, border=True)
    tree, later = grid.columns(2, border=True)
    with people:
        st.subheader("For a meeting")
        st.write("A report that works offline and prints well, or slides that you can edit.")
        _documents(view, {"Report (HTML)": ".html", "Slides (PowerPoint)": ".pptx"})
    with rows:
        st.subheader("For a spreadsheet")
        if view.placement is None:
            show_need_of_rows("label some")
        else:
            show_labelled_rows(view, view.placement.table)
    with tree:
        st.subheader("For your own document")
        st.write("The whole tree as a picture, or as a file for the Graphviz drawing program.")
        _documents(view, {"Tree (SVG)": ".svg", "Tree (DOT)": ".dot"})
    with later:
        st.subheader("For later")
        st.write("The rules, names and averages, without the rows. Open it here another day.")
        _documents(view, {"Model (JSON)": ".json"})


def show_labelled_rows(view: View, table: Table) -> None:
    st.write(
        f"All {count(len(table.frame), 'row')} of {for_markdown(table.name)}, in order, each with "
        "its segment's number, name and rule."
    )
    obstacle = cached_call(_why_not_excel, table)
    with st.container(horizontal=True):
        for label, ending in {"Rows (CSV)": ".csv", "Rows (Excel)": ".xlsx"}.items():
            make = partial(labelled_file, view.model, table, ending)
            button(label, make, table.name, ending, disabled=bool(obstacle) and ending == ".xlsx")
    if obstacle:
        st.caption(for_markdown(obstacle))
    elif table.original.size > _SLOW_WORKBOOK_CELLS:
        st.caption("An Excel file of this size takes a while to make. CSV is much quicker.")


def button(
    label: str, make: Callable[[], bytes | str], source: str, ending: str, disabled: bool = False
) -> None:
    stem = re.sub(r"[^\w .-]+", "_", PurePath(source).name.partition(".")[0])[:80] or "data"
    st.download_button(
        label,
        make,
        f"{stem}_segments{ending}",
        _MEDIA_TYPES[ending],
        on_click="ignore",
        icon=":material/download:",
        disabled=disabled,
    )


def _documents(view: View, endings: dict[str, str]) -> None:
    with st.container(horizontal=True):
        for label, ending in endings.items():
            button(label, partial(document, view.model, ending), view.model.source, ending)


def _why_not_excel(table: Table) -> str | None:
    return why_not_excel(table.original)
