import re

import pytest

from explainer import warmup
from explainer.teaching.lesson.script import steps
from explainer.ui.lesson.scenes import SCENES
from tests.ui.actions import press

NUMBERS = {step.name: number for number, step in enumerate(steps(), 1)}


def words(app):
    assert not app.exception
    assert not app.error
    return " ".join(element.value for element in [*app.main.markdown, *app.main.caption])


def test_each_step_has_a_scene():
    assert list(NUMBERS) == list(SCENES)


@pytest.mark.parametrize("name", NUMBERS)
def test_a_link_opens_each_step_before_the_kernels_are_compiled(open_page, monkeypatch, name):
    monkeypatch.setattr(warmup, "is_warm", lambda: False)
    app = open_page("lesson", lesson=NUMBERS[name])
    step = steps()[NUMBERS[name] - 1]
    assert app.main.header[0].value == step.title
    assert app.get("plotly_chart")
    for text in (step.point, step.text, step.note):
        filled_in = "[^{}]+".join(map(re.escape, re.split(r"\{\w+\}", text)))
        assert re.search(filled_in, words(app))


@pytest.mark.parametrize("name", [name for name in NUMBERS if name != "border"])
def test_every_slider_moves_the_picture_and_works_at_both_ends(open_page, name):
    app = open_page("lesson", lesson=NUMBERS[name])
    ends = {slider.key: (slider.min, slider.max) for slider in app.main.slider}
    for slider in app.main.select_slider:
        last = len(slider.options) - 1 if name == "limit" else float(slider.options[-1])
        ends[slider.key] = (type(last)(0), last)
    assert ends
    for key, values in ends.items():
        pictures = set()
        for value in values:
            app.session_state[key] = value
            assert words(app.run())
            pictures.add(app.get("plotly_chart")[0].proto.spec)
        assert len(pictures) == 2, key


def test_next_leads_through_all_the_steps(open_page):
    app, titles = open_page("lesson"), []
    while True:
        titles.append(app.main.header[0].value)
        if "Next" not in [each.label for each in app.main.button]:
            break
        press(app, "Next")
    assert titles == [step.title for step in steps()]


@pytest.mark.parametrize("step", ["0", "99", "soon"])
def test_a_link_to_no_step_opens_the_first(open_page, step):
    assert open_page("lesson", lesson=step).main.header[0].value == steps()[0].title


def test_the_sidebar_does_not_change_the_lesson(open_page):
    plain = open_page("lesson", lesson=NUMBERS["price"])
    other = open_page("lesson", lesson=NUMBERS["price"], sample="Machines", k=2, seed=7)
    assert words(plain) == words(other)


def test_the_strip_step_shows_the_cut_of_the_previous_step(open_page):
    app = open_page("lesson", lesson=NUMBERS["separated"])
    app.slider(key="lesson_cut_0").set_value(20.0).run()
    separated = words(app).split("This cut separates ")[1].split(" from")[0]
    press(app, "Next")
    assert f"This cut separates {separated} with sharing off" in words(app)
