"""The tree, and the rows and the split at one of its nodes."""

import streamlit as st

from explainer.charts.segment_figures import split_at
from explainer.charts.segment_tree import tree_dot
from explainer.describe.outline import node_labels, outline_around, path_to
from explainer.describe.rules import conditions_at, describe
from explainer.export.added_columns import CLUSTER
from explainer.export.preview import preview
from explainer.model.prediction import Placement
from explainer.ui import widgets
from explainer.ui.segments.common import show_need_of_rows
from explainer.ui.segments.view import View
from explainer.ui.session import cached_call
from explainer.utils.text import count, for_markdown

_FEW_LEAVES = 9  # this many leaves fit a laptop's screen at four levels
_MAX_LEVELS = 8
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 200, 60


def show(view: View) -> None:
    model, tree = view.model, view.model.tree
    picker, window = st.columns([3, 1], vertical_alignment="center")
    labels = cached_call(node_labels, model)
    node = picker.selectbox(
        "Look at a question or a segment; its rows are shown below the tree",
        labels,
        format_func=labels.__getitem__,
        **widgets.persistent(f"node_{view.token}"),
    )
    levels = depth = int(tree.depth.max())
    if depth > 2:
        levels = window.slider(
            "Levels shown",
            1,
            min(depth, _MAX_LEVELS),
            min(depth, 4 if tree.n_leaves <= _FEW_LEAVES else 3),
            help="How many questions deep the picture goes. "
            "Where a box says “further on”, pick its question to move there.",
            **widgets.persistent(f"levels_{view.token}"),
        )
    widgets.tree_diagram(tree_dot(outline_around(model, node, levels), path_to(model, node)))
    reached_by = describe(conditions_at(tree, node, model.preparation))
    st.markdown(f"**Rows that reach the box you picked:** {for_markdown(reached_by)}")
    if view.placement is None:
        show_need_of_rows("see the rows here")
    else:
        _show_rows(view, view.placement, node)


def _show_rows(view: View, placement: Placement, node: int) -> None:
    rows = cached_call(Placement.rows_under, placement, node)
    table = placement.table
    if len(rows) and not placement.tree.is_leaf(node):
        widgets.chart(cached_call(split_at, placement, node, view.labels), "split")
    shown = rows[:_PREVIEW_ROWS]
    cells = table.original.iloc[:, :_PREVIEW_COLUMNS]
    st.caption(
        f"In this box: {count(len(rows), 'row')} of {for_markdown(table.name)}."
        + f" These are the first {len(shown)}." * (len(shown) < len(rows))
    )
    st.dataframe(
        preview(cells, shown, {CLUSTER: placement.segments[shown]}), height=250, placeholder=""
    )
