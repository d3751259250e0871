"""The buttons for the whole tree, and what the last edit cost."""

import streamlit as st

from explainer import warmup
from explainer.editing.editor import Editor
from explainer.editing.effects import broken_limits, effect_in_words
from explainer.editing.searching import improve_rest
from explainer.ui.editor import other_ways
from explainer.ui.editor.edit_widgets import edit_button
from explainer.ui.refusals import show_refusal
from explainer.ui.segments.view import View
from explainer.utils.text import for_markdown

_NO_GAIN = "search_gained_nothing"
_PRICE_MEANING = (
    "The price is the cost of these segments divided by that of the clusters that they follow. "
    "Cost is how far rows lie from their segment's average, so a lower price is better."
)


def show(view: View, editor: Editor) -> None:
    history = editor.history
    with st.container(horizontal=True, gap="xsmall"):
        edit_button(view, "Undo", _undo, icon=":material/undo:", disabled=not history.can_undo)
        edit_button(view, "Redo", _redo, icon=":material/redo:", disabled=not history.can_redo)
        edit_button(
            view, "Back to the found tree", Editor.start_again, disabled=not history.has_edits
        )
        edit_button(
            view,
            "Improve the rest",
            _improve,
            icon=":material/auto_fix_high:",
            disabled=not warmup.is_warm(),
            help="Search for a cheaper tree that keeps the locked cuts and the limits.",
        )
        ways = st.popover("Other ways to cut it", key=f"ways_{view.token}", on_change="rerun")
    with st.container(key="edit_effect", gap="xsmall"):
        st.markdown(_status(editor), help=_PRICE_MEANING)
        if st.session_state.pop(_NO_GAIN, False):
            st.info("The search found nothing better within the limits and locks.")
        show_refusal()
    if ways.open:
        with ways:
            other_ways.show(view, editor)


def _status(editor: Editor) -> str:
    step, analysis = editor.history.current, editor.unnamed
    price = analysis.fit.price
    if not step.action:
        return f"**Price {price:.3f}.** Click a box to change it."
    words = f"**Price {price:.3f}**"
    if step.edited:
        words += f" (the found tree: {editor.found.fit.price:.3f})"
    words += f". {for_markdown(effect_in_words(step, price))}"
    if step.edited and (faults := broken_limits(analysis)):
        words += f" :orange[:material/warning:] {for_markdown(faults)}"
    return words


def _improve(editor: Editor) -> None:
    st.session_state[_NO_GAIN] = not improve_rest(editor)


def _undo(editor: Editor) -> None:
    editor.history.undo()


def _redo(editor: Editor) -> None:
    editor.history.redo()
