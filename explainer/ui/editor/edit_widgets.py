"""Widgets that edit the tree. Each acts only on the tree that it was drawn for."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from explainer.describe.rules import question_for
from explainer.editing.cut_prices import ranked_cuts
from explainer.editing.editor import Editor
from explainer.editing.operations import Cut
from explainer.ui.refusals import try_change
from explainer.ui.segments.view import View, current
from explainer.utils.cache import Cache
from explainer.utils.text import shorten

Option = TypeVar("Option")


def edit(view: View, change: Callable[..., None], *arguments: Any) -> Callable[[], None]:
    """A callback for `change(editor, *arguments)`. It holds no table."""
    return partial(try_change, partial(_edit, view.token, change, *arguments))


def edit_button(
    view: View, label: str, change: Callable[..., None], *arguments: Any, **look: Any
) -> None:
    st.button(label, on_click=edit(view, change, *arguments), **look)


def edit_menu(
    view: View,
    label: str,
    options: Mapping[Option, str],
    change: Callable[[Editor, Option], None],
    **look: Any,
) -> None:
    """A list in which a choice is at once an edit."""
    key, choices, texts = f"edit_{label}", list(options), list(options.values())
    st.session_state[key] = None
    st.selectbox(
        label,
        range(len(choices)),
        None,
        texts.__getitem__,
        key=key,
        on_change=edit(view, _choose, key, choices, change),
        disabled=not choices,
        **look,
    )


def cuts_by_price(editor: Editor, node: int, segment: int | None = None) -> dict[Cut, str]:
    """The best cut on each feature but the node's own, in words."""
    analysis, tree = editor.unnamed, editor.draft.tree
    # The node's own threshold plays no part, so moving it needs no new ranking.
    rest = (tree.feature, np.delete(tree.threshold, node), tree.left, tree.cluster)
    cuts, is_exact = editor.found.caches.setdefault(ranked_cuts, Cache(size=16)).get(
        (node, segment, *(array.tobytes() for array in rest)),
        lambda: ranked_cuts(analysis, node, segment),
    )
    texts = {}
    for priced in cuts:
        cut, price = priced.cut, "about " * (not is_exact) + f"{priced.price:.3f}"
        if cut.feature != tree.feature[node]:
            question = question_for(cut.feature, cut.threshold, analysis.model.preparation)
            texts[cut] = f"{price} · {shorten(str(question), 90)}"
    return texts


def _edit(token: str, change: Callable[..., None], *arguments: Any) -> None:
    if (view := current()).editor and view.token == token:
        change(view.editor, *arguments)


def _choose(
    editor: Editor, key: str, choices: list[Option], change: Callable[[Editor, Option], None]
) -> None:
    if (index := st.session_state[key]) is not None:
        change(editor, choices[index])
