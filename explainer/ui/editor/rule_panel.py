"""The picked rule: give it to another segment, split it, or merge its segment."""

from functools import partial

import numpy as np
import streamlit as st

from explainer.describe.rules import conditions_at, describe
from explainer.editing.editor import Editor
from explainer.editing.operations import Cut, give_rule, merge_segments, split_rule
from explainer.export.templates import html_part
from explainer.ui.editor.edit_widgets import cuts_by_price, edit_menu
from explainer.ui.segments.view import View
from explainer.utils.size_limits import MAX_CLUSTERS
from explainer.utils.text import for_markdown


def show_rule(view: View, leaf: int) -> None:
    model = view.model
    st.html(html_part("heading", view.cards[model.tree.cluster[leaf]]))
    rule = describe(conditions_at(model.tree, leaf, model.preparation))
    st.markdown(f"**This rule:** {for_markdown(rule)}")


def show(view: View, editor: Editor, leaf: int) -> None:
    show_rule(view, leaf)
    model, own = view.model, int(view.model.tree.cluster[leaf])
    others = {index: label for index, label in enumerate(view.labels) if index != own}
    new = {model.k: "A new segment"} if model.k < MAX_CLUSTERS else {}
    is_only_rule = np.count_nonzero(model.tree.cluster == own) == 1
    look = {"placeholder": "Choose a segment"}
    takers = others if is_only_rule else others | new
    edit_menu(view, "Give this rule to", takers, partial(_give, leaf=leaf), **look)
    edit_menu(view, "Merge its whole segment into", others, partial(_merge, own=own), **look)
    targets = new | others
    target = st.selectbox(
        "Split this rule, and give one part to",
        targets,
        format_func=targets.__getitem__,
        key=f"split_{view.token}_{leaf}",
    )
    edit_menu(
        view,
        "Split it by",
        cuts_by_price(editor, leaf, target),
        partial(_split, leaf=leaf, segment=target),
        placeholder="Split it by a column, the lowest price first",
        label_visibility="collapsed",
    )


def _give(editor: Editor, segment: int, leaf: int) -> None:
    editor.apply("Gave a rule to another segment", give_rule(editor.draft, leaf, segment))


def _merge(editor: Editor, into: int, own: int) -> None:
    editor.apply("Merged two segments", merge_segments(editor.draft, own, into))


def _split(editor: Editor, cut: Cut, leaf: int, segment: int) -> None:
    editor.apply("Split a rule", split_rule(editor.draft, leaf, cut, segment))
