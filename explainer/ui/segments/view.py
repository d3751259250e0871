"""The segments that the Segments and Share pages show, under the names that the visitor gave."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import streamlit as st

from explainer.describe import summary
from explainer.describe.rules import segment_rules
from explainer.errors import InputError
from explainer.model.prediction import Placement, place
from explainer.model.record import Model
from explainer.reading.table import Table
from explainer.ui import session
from explainer.ui.session import cached_call

OTHER_TABLE = "table_to_label"  # the session's key for a file given on the Share page
_NAME_SETS_KEPT = 100


@dataclass(frozen=True)
class View:
    unnamed: Model  # as it was fitted or opened

    @cached_property
    def token(self) -> str:
        """Identifies these rules of this file. Names and widgets are stored under it."""
        model = self.unnamed
        rules = [(rule.node, rule.segment, str(rule)) for rule in segment_rules(model)]
        identity = (model.source, model.names, rules, model.node_rows.tolist())
        return hashlib.sha256(repr(identity).encode()).hexdigest()[:16]

    @cached_property
    def model(self) -> Model:
        names = _names_by_tree().get(self.token, self.unnamed.names)
        return cached_call(_named, self.unnamed, names)

    @cached_property
    def cards(self) -> list[summary.Card]:
        return cached_call(summary.cards, self.model)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(summary.segment_label(self.model, n) for n in range(1, self.model.k + 1))

    @cached_property
    def placement(self) -> Placement | None:
        """The fitted rows; for a saved model, the first open table that has its columns."""
        if self.unnamed.table is not None:
            return self.place(self.unnamed.table)
        for table in filter(None, [st.session_state.get(OTHER_TABLE), session.study().table]):
            with suppress(InputError):
                return self.place(table)
        return None

    def place(self, table: Table) -> Placement:
        return cached_call(place, self.unnamed.tree, self.unnamed.preparation, table)

    def rename(self, number: int, name: str) -> None:
        """An empty name restores the original one."""
        renamed = self.model.rename({number: name.strip() or self.unnamed.names[number - 1]})
        kept = _names_by_tree()
        kept.pop(self.token, None)  # so that it becomes the newest
        kept[self.token] = renamed.names
        for oldest in list(kept)[:-_NAME_SETS_KEPT]:
            del kept[oldest]


def current() -> View:
    return View(session.opened_model() or session.analysis().model)


def _named(model: Model, names: tuple[str, ...]) -> Model:
    return replace(model, names=names)


def _names_by_tree() -> dict[str, tuple[str, ...]]:
    return st.session_state.setdefault("segment_names", {})
