"""What a visitor does, on an AppTest."""

import re


def plain(markdown):
    """The text that `for_markdown` escaped."""
    return re.sub(r"\\(.)", r"\1", markdown).replace("\u2060", "")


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
    app.session_state["picked_box"] = tuple(went_left for _, went_left in model.tree.path(node))
