"""The tree, and the rows and the split at one of its nodes."""

import plotly.graph_objects as go
import streamlit as st

from explainer.arrays import Ints
from explainer.charts.segment_tree import tree_dot
from explainer.charts.segments import split_bars, split_histogram
from explainer.describe.outline import lineage, outline_around
from explainer.describe.placement import Placement
from explainer.describe.rules import conditions_at, describe, question_at
from explainer.export.columns import CLUSTER, make_room
from explainer.text import count, for_markdown, shorten
from explainer.ui import widgets
from explainer.ui.segments.pieces import show_need_of_rows
from explainer.ui.segments.view import View

_FEW_LEAVES = 9  # so few fit a laptop's screen at four levels
_MOST_LEVELS = 8
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 200, 60


def show(view: View) -> None:
    model, tree = view.model, view.model.tree
    picker, window = st.columns([3, 1], vertical_alignment="center")
    labels = view.remembered("node labels", model.names, lambda: _node_labels(view))
    node = picker.selectbox(
        "Look at a question or a segment; its rows are shown below the tree",
        labels,
        format_func=labels.__getitem__,
        **widgets.kept(f"node_{view.token}"),
    )
    levels = depth = int(tree.depth.max())
    if depth > 2:
        levels = window.slider(
            "Questions shown in a row",
            1,
            min(depth, _MOST_LEVELS),
            min(depth, 4 if tree.n_leaves <= _FEW_LEAVES else 3),
            help="Where a box says “further on”, pick its question to move there.",
            **widgets.kept(f"levels_{view.token}"),
        )
    widgets.tree_diagram(tree_dot(outline_around(model, node, levels), lineage(model, node)))
    reached_by = describe(conditions_at(tree, node, model.preparation))
    st.markdown(f"**Who gets to the box you picked:** {for_markdown(reached_by)}")
    if view.placement is None:
        show_need_of_rows("see the rows here")
    else:
        _show_rows(view, view.placement, node)


def _node_labels(view: View) -> dict[int, str]:
    model = view.model
    labels: dict[int, str] = {}
    for place, node in enumerate(model.tree.walk(), 1):
        if model.tree.is_leaf(node):
            words = f"Segment {view.labels[model.tree.cluster[node]]}"
        else:
            words = f"{question_at(model.tree, node, model.preparation)[0]}?"
        indent = "· " * min(int(model.tree.depth[node]), 12)
        label = f"{indent}{shorten(words, 90)} ({count(int(model.node_rows[node]), 'row')})"
        # The box tells its options apart by their text.
        labels[node] = f"{label} #{place}" if label in labels.values() else label
    return labels


def _show_rows(view: View, placement: Placement, node: int) -> None:
    rows = view.remembered("node rows", (placement, node), lambda: placement.rows_under(node))
    table = placement.table
    if len(rows) and not placement.tree.is_leaf(node):
        key = (placement, node, view.model.names)
        figure = view.remembered("split", key, lambda: _split(view, placement, node, rows))
        widgets.chart(figure, "split")
    shown = rows[:_PREVIEW_ROWS]
    preview = table.original.iloc[shown, :_PREVIEW_COLUMNS].set_axis(shown + 1)
    preview = preview.set_axis(make_room(list(preview.columns), [CLUSTER]), axis="columns")
    preview.insert(0, CLUSTER, placement.segments[shown])
    st.caption(
        f"In this box: {count(len(rows), 'row')} of {for_markdown(table.name)}."
        + f" These are the first {len(shown)}." * (len(shown) < len(rows))
    )
    st.dataframe(preview, height=250, placeholder="")


def _split(view: View, placement: Placement, node: int, rows: Ints) -> go.Figure:
    feature = placement.preparation.features[placement.tree.feature[node]]
    cells, segments = placement.parsed[[feature.column]].iloc[rows], placement.segments[rows]
    if feature.category is not None:
        values = cells[feature.column]
        return split_bars(feature.column, values, segments, feature.category, view.labels)
    threshold = float(placement.tree.threshold[node])
    values, blanks = feature.read(cells), bool(cells[feature.column].hasnans)
    return split_histogram(feature.column, values, segments, threshold, view.labels, blanks)
