"""What a visitor does, on an AppTest."""


def open_tab(app, page, name):
    app.session_state[page] = app.query_params[page] = name
    assert not app.run().exception
    return app


def button(app, label):
    return next(each for each in app.button if each.label == label)


def press(app, label):
    assert not button(app, label).click().run().exception
