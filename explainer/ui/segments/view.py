"""The segments that the Segments and Share pages show, under the names that the visitor gave."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from explainer.describe import summary
from explainer.describe.rules import segment_rules
from explainer.editing.editor import Editor
from explainer.errors import InputError
from explainer.model.prediction import Placement, place
from explainer.model.record import Model
from explainer.reading.table import Table
from explainer.ui import session
from explainer.ui.session import cached_call
from explainer.ui.visitors import visit


@dataclass(frozen=True)
class View:
    model: Model
    unnamed: Model  # the same tree, which stays the same object when a name is typed
    editor: Editor | None = None  # a saved model has none without its table

    @cached_property
    def token(self) -> str:
        """Identifies these rules of this file. Widgets are stored under it."""
        model = self.unnamed
        rules = [(rule.node, rule.segment, str(rule)) for rule in segment_rules(model)]
        identity = (model.source, model.names, rules, model.node_rows.tolist())
        return hashlib.sha256(repr(identity).encode()).hexdigest()[:16]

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
        for table in filter(None, [visit.work().table_to_label, session.study().table]):
            with suppress(InputError):
                return self.place(table)
        return None

    def place(self, table: Table) -> Placement:
        return cached_call(place, self.unnamed.tree, self.unnamed.preparation, table)

    def rename(self, number: int, name: str) -> None:
        if self.editor:
            self.editor.rename(number, name)
        else:
            session.open_model(self.model.rename({number: name}))


def current() -> View:
    if model := session.opened_model():
        return View(model, model)
    return fitted()


def fitted() -> View:
    """The segments of the table in use, even while a saved model is open."""
    editor = session.editor()
    return View(editor.analysis.model, editor.unnamed.model, editor)
