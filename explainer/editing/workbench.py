"""All the edits and typed names that belong to one table. It holds none of the table's cells."""

import threading
from collections.abc import Hashable

from explainer.editing.editor import Editor, segments_in, table_labels
from explainer.editing.history import History
from explainer.editing.operations import Draft
from explainer.editing.segments import follow
from explainer.settings import Settings
from explainer.study import Analysis, Study

_HISTORIES_KEPT = 16


class Workbench:
    """Each found tree has its own history, so a return to earlier settings brings back their edits.

    A setting that leaves the found tree as it is, such as a title, also leaves its edits.
    """

    def __init__(self) -> None:
        self._histories: dict[Hashable, History] = {}  # the most recently used comes last
        self._lock = threading.Lock()  # a visitor's tabs run on threads of their own

    def open(self, study: Study, settings: Settings) -> Editor:
        found = study.analysis(settings)
        key = _fingerprint(found)
        with self._lock:
            history = self._histories.pop(key, None) or self._new_history(study, found)
            if len(self._histories) >= _HISTORIES_KEPT:
                del self._histories[min(self._histories, key=self._worth)]
            self._histories[key] = history
        editor = Editor(study, found, history)
        editor.remember_rows()
        return editor

    def _new_history(self, study: Study, found: Analysis) -> History:
        earlier = filter(None, (h.last_seen for h in reversed(self._histories.values())))
        k = found.model.k
        segments = follow(table_labels(study, found.matrix, segments_in(found), k), k, earlier)
        return History(Draft(found.model.tree, segments))

    def _worth(self, key: Hashable) -> tuple[bool, bool]:
        history = self._histories[key]
        return history.has_edits, any(segment.name for segment in history.current.draft.segments)


def _fingerprint(found: Analysis) -> Hashable:
    model, tree = found.model, found.model.tree
    features = tuple((feature.column, feature.category) for feature in model.preparation.features)
    arrays = (tree.feature, tree.threshold, tree.cluster, model.node_rows)
    return features, round(model.price, 9), *(array.tobytes() for array in arrays)
