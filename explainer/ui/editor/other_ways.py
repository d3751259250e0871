"""Other trees that cost nearly the same, and ask about other columns."""

import streamlit as st

from explainer.compare.alternatives import MAX_EXTRA_COST, alternatives
from explainer.editing.editor import Editor
from explainer.editing.measuring import cost_change
from explainer.editing.searching import take_tree
from explainer.ui import compile_status
from explainer.ui.editor.edit_widgets import edit_button
from explainer.ui.segments.view import View
from explainer.utils.text import count, for_markdown, listing, percent, shorten


def show(view: View, editor: Editor) -> None:
    if not compile_status.is_ready():
        return
    analysis = editor.unnamed
    with st.spinner("Searching with other columns…", show_time=True):
        found = alternatives(analysis)
    if not found:
        st.markdown(
            "The search found no tree that asks about other columns and costs at most "
            f"{percent(MAX_EXTRA_COST)} more."
        )
        return
    by_column = analysis.matrix.preparation.by_column
    for index, other in enumerate(found):
        titles = [shorten(by_column[name].shown_name, 40) for name in other.columns]
        with st.container(horizontal=True, vertical_alignment="center", width=600, wrap=False):
            st.markdown(
                f"**{for_markdown(listing(titles, most=6))}**  \n"
                f"Price {other.fit.price:.3f} ({cost_change(other.fit.cost, analysis.fit.cost)}) · "
                f"{count(other.fit.tree.n_leaves, 'rule')} · "
                f"{percent(other.overlap)} of rows stay in their segment",
                width="stretch",
            )
            edit_button(view, "Take it", _take, index, key=f"take_{index}")
    if view.model.locks:
        st.caption("These trees do not keep your locked cuts. Undo brings them back.")


def _take(editor: Editor, index: int) -> None:
    take_tree(editor, alternatives(editor.unnamed)[index].fit)
