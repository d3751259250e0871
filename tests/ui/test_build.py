import pytest

from tests.ui.actions import played, press


def test_a_link_restores_the_draw_and_leaves_its_step_to_the_browser(open_page):
    link = {"sample": "Penguins", "k": 6, "delta": 0.8, "seed": 3, "effort": "quick"}
    walked = open_page("build", **link)
    first = played(walked)
    press(walked, "Draw again")
    linked = played(open_page("build", **link, draw=2, step=2))
    assert linked["story"] == played(walked)["story"] != first["story"]
    assert (linked["cue"], played(walked)["cue"]["step"]) == (None, 1)


def test_a_new_k_or_another_mode_rewinds_and_a_new_delta_does_not(open_page):
    app = open_page("build", effort="quick")
    assert played(app.slider(key="delta").set_value(0.6).run())["cue"] is None
    smaller = played(app.number_input(key="k").set_value(2).run())
    assert (smaller["cue"]["step"], len(smaller["groups"])) == (1, 2)
    app.session_state["play"] = "Tree in use"
    in_use = played(app.run())
    assert in_use["cue"]["id"] != smaller["cue"]["id"]
    assert in_use["frames"][1]["randomCut"] is None
    assert "Draw again" not in [button.label for button in app.button]


def test_finding_a_shared_center_with_the_published_width_jumps_to_its_cut(open_page):
    app = open_page("build", strip="Published ε")
    assert any("log²k" in caption.value for caption in app.caption)
    press(app, "Find a shared center")
    story = played(app)
    assert "both sides keep" in story["frames"][story["cue"]["step"]]["headline"]


@pytest.mark.parametrize("link", [{"k": 1}, {"delta": 0.0}])
def test_when_nothing_can_be_shared_the_search_for_it_says_so(open_page, link):
    app = open_page("build", **link)
    press(app, "Find a shared center")
    assert "None of" in app.toast[0].value


def test_a_tree_that_grows_too_large_gives_a_message(open_page):
    app = open_page("build", k=30, strip="Own ε", epsilon=0.95)
    assert not app.exception
    assert "smaller epsilon" in app.error[0].value
