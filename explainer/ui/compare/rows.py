"""The tree beside the reference: as two pictures, and row by row."""

import numpy as np
import streamlit as st

from explainer.charts.comparison import side_by_side
from explainer.charts.plane import ranked_axes, second_axis
from explainer.comparing.rows import differing_rows, held_out
from explainer.describe.summary import reference_name
from explainer.export.preview import preview
from explainer.sampling import PLOTTED_ROWS, sample_rows
from explainer.study import Analysis
from explainer.text import count, percent
from explainer.ui import session
from explainer.ui.compare.asking import asked_for
from explainer.ui.widgets import filling, kept, main_chart, sample_caption

_LISTED_ROWS = 500


def show_side_by_side(analysis: Analysis) -> None:
    x, y, cells = _choose_view(analysis)
    left, right = st.columns(2)
    by_reference, by_tree = side_by_side(analysis, x, y, cells)
    with left:
        how = (
            "" if analysis.explanation.explains == "labels" else ": a row takes its nearest center"
        )
        st.markdown(f"**{reference_name(analysis.explanation, leading=True)}**{how}")
        main_chart(by_reference, "by_reference")
    with right:
        st.markdown("**The rules**: each is a box, with one range a column")
        main_chart(by_tree, "by_tree")
    sample_caption(PLOTTED_ROWS, len(analysis.matrix.X))


def show_differing(analysis: Analysis) -> None:
    total, rows, placed = differing_rows(analysis, _LISTED_ROWS)
    reference = reference_name(analysis.explanation)
    if not total:
        st.success(f"The rules agree with {reference} on every row.")
        return
    listed = f" Here are the first {len(rows):,}." if total > len(rows) else ""
    st.markdown(
        f"**{count(total, 'row')}** of {len(analysis.matrix.X):,} ended up in another segment. "
        f"Those that the move costs most come first.{listed}"
    )
    segments = {
        f"Segment by {reference}": placed["reference"].to_numpy(),
        "Segment by the rules": placed["tree"].to_numpy(),
    }
    listing = preview(session.study().table.original, rows, segments)
    filling("differing").dataframe(listing, height="stretch", placeholder="")


def show_held_out(analysis: Analysis) -> None:
    st.caption("Do the rules hold on rows that they were not made from? Close figures say yes.")
    if not asked_for("Test on held-out rows", analysis):
        return
    with st.spinner("Fitting on three quarters of the rows…", show_time=True):
        test = session.study().memo.get("held_out", analysis.settings, lambda: held_out(analysis))
    for column, title, price, agreement in zip(
        st.columns(2, border=True),
        (f"Fitted anew on {test.fitted_rows:,} rows", f"Tried on {test.held_rows:,} other rows"),
        (test.fitted_price, test.held_price),
        (test.fitted_agreement, test.held_agreement),
        strict=True,
    ):
        column.markdown(f"**{title}**")
        column.metric("Price", f"{price:.3f}")
        column.metric("Agreement", percent(agreement))


def _choose_view(analysis: Analysis) -> tuple[int, int, bool]:
    """The two axes, at first those that the tree leans on most, and whether to draw cells."""
    features, tree = analysis.matrix.preparation.features, analysis.explanation.tree
    if len(features) <= 2:
        return 0, 1, True
    inner = tree.feature >= 0
    use = np.bincount(tree.feature[inner], analysis.explanation.node_rows[inner], len(features))
    interest = use.astype(np.float64) + 1
    ranked = ranked_axes(features, interest)
    rows = analysis.matrix.X[sample_rows(len(analysis.matrix.X), PLOTTED_ROWS)]
    names = [feature.name for feature in features]
    view = f"{session.source().token}_{hash(tuple(names))}"
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Axes"):
            x = st.selectbox(
                "Across", range(len(names)), ranked[0], names.__getitem__, **kept(f"x_{view}")
            )
            others = [index for index in range(len(names)) if index != x]
            first = others.index(second_axis(features, interest, rows, x))
            y = st.selectbox("Up", others, first, names.__getitem__, **kept(f"y_{view}"))
        cells = st.toggle("Cells", True, **kept("cells"))
        st.caption(
            f"Two of {len(features):,} features. The cells are a slice with the others at their "
            "medians, so a row can have another colour than the cell behind it."
        )
    return x, y, cells
