"""What a visitor does, on an AppTest."""

import json
import re

from explainer.ui.visitors import visit


def plain(markdown):
    """The text that `for_markdown` escaped."""
    return re.sub(r"\\(.)", r"\1", markdown).replace("\u2060", "")


def work(app):
    """What the server keeps for this visitor."""
    user = (None, None, "test@example.com")  # who AppTest says is signed in
    return visit.store().visit((app.session_state["explainer_browser"], user))


def open_tab(app, page, name):
    app.session_state[page] = app.query_params[page] = name
    assert not app.run().exception
    return app


def button(app, label):
    return next(each for each in app.button if each.label == label)


def press(app, label):
    assert not button(app, label).click().run().exception


def pick(app, model, node):
    """An AppTest cannot click in the tree's picture."""
    turns = tuple(went_left for _, went_left in model.tree.path(node))
    app.session_state["picked_box"] = model.source, turns


def boards(app):
    """What each board on the page was sent."""
    parts = [each.proto for each in app.get("bidi_component")]
    sent = [
        json.loads(part.json or part.mixed.json) for part in parts if part.component_name == "board"
    ]
    return [json.loads(data["board"]) for data in sent]


def gesture(app, board, kind, **details):
    """Send a gesture on the board with that key, as the browser would."""
    answered = app.session_state["answered_gestures"].get(board, 0)
    app.session_state[board] = {"gestures": [{"serial": answered + 1, "kind": kind, **details}]}
    assert not app.run().exception


def played(app):
    """What the page sent to its player."""
    (player,) = (
        each for each in app.get("bidi_component") if each.proto.component_name == "player"
    )
    data = json.loads(player.proto.json)
    return data | json.loads(data["story"])
