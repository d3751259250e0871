import pytest

from tests.ui.actions import press


def sentence(app):
    return next(
        m.value
        for m in app.markdown
        if ("cell" in m.value and "$" not in m.value) or "Finished" in m.value
    )


def test_stepping_stops_at_both_ends(open_page):
    app = open_page("build")
    assert "both sides share" in sentence(app)
    for _ in range(2):
        press(app, "Back")
    assert app.session_state["step"] == 0
    last = app.slider(key="step").max
    app.slider(key="step").set_value(last).run()
    press(app, "Next")
    assert app.session_state["step"] == last
    assert "Finished" in sentence(app)


def test_a_link_restores_the_step(open_page):
    link = {"sample": "Penguins", "k": 6, "delta": 0.8, "seed": 3}
    walked = open_page("build", **link)
    press(walked, "Draw again")
    press(walked, "Next")
    assert sentence(open_page("build", **link, draw=2, step=2)) == sentence(walked)
    assert sentence(open_page("build", **link, step=2)) != sentence(walked)


def test_changing_k_during_playback_stops_and_rewinds(open_page):
    app = open_page("build", k=9, step=6)
    press(app, "Play")
    app.number_input(key="k").set_value(2).run()
    assert (app.session_state["step"], app.session_state["playing"]) == (1, False)
    assert " 2 centers" in sentence(app)


def test_finding_a_shared_center_with_the_published_width_jumps_to_its_cut(open_page):
    app = open_page("build", strip="Published ε")
    assert any("log²k" in caption.value for caption in app.caption)
    press(app, "Find a shared center")
    assert "both sides share" in sentence(app)


@pytest.mark.parametrize("link", [{"k": 1}, {"delta": 0.0}])
def test_when_nothing_can_be_shared_the_search_for_it_says_so(open_page, link):
    app = open_page("build", **link)
    press(app, "Find a shared center")
    assert "None of" in app.toast[0].value


def test_a_tree_that_grows_too_large_gives_a_message(open_page):
    app = open_page("build", k=30, strip="Own ε", epsilon=0.95)
    assert not app.exception
    assert "smaller epsilon" in app.error[0].value
