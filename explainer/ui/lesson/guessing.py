"""A step that asks for a prediction keeps back its text and its answer until it has one."""

import streamlit as st

from explainer.charts import lesson_figures as pictures
from explainer.charts.hard_instances import bait_cut
from explainer.teaching.instances.sweeps import FIRST_TRAP
from explainer.teaching.lesson import separation
from explainer.teaching.lesson.example import LessonExample
from explainer.teaching.lesson.predictions import ANSWERS
from explainer.teaching.lesson.script import LessonStep
from explainer.ui.limits.greedy_trap_tabs import cached_bait_cuts
from explainer.ui.widgets import main_chart, zoom_container

_NO_GUESS = ""
# The pictures that pose each question without giving its answer.
_PICTURES = {
    "price": pictures.boxes_on_borders,
    "chance": lambda example: pictures.separation_chances(
        separation.chances_by_distance(example.centers, separation.FIRST_EPSILON), hidden=True
    ),
    "greedy": lambda _: bait_cut(FIRST_TRAP.build(), cached_bait_cuts(FIRST_TRAP)[0]),
}


def is_open(step: LessonStep) -> bool:
    return step.prediction is not None and step.name not in _guesses()


def show_picture(step: LessonStep, example: LessonExample) -> None:
    main_chart(_PICTURES[step.name](example), "lesson_question")


def show_question(step: LessonStep, example: LessonExample) -> None:
    assert step.prediction
    question = step.prediction.question.format_map(ANSWERS[step.name](example).facts)
    with zoom_container("words"):
        st.markdown(f"**:primary[What do you expect?]**\n\n{question}")
        for choice in step.prediction.choices:
            st.button(choice, on_click=_guess, args=(step.name, choice), width="stretch")
        st.button("Just show me", on_click=_guess, args=(step.name, _NO_GUESS), type="tertiary")


def show_verdict(step: LessonStep, example: LessonExample) -> None:
    """Whether the guess was right, and why. A step without a prediction shows nothing."""
    if step.prediction is None:
        return
    answer, guess = ANSWERS[step.name](example), _guesses()[step.name]
    why = step.prediction.why.format_map(answer.facts)
    if guess == step.prediction.nearest(answer.value):
        st.success(f"**Right.** {why}", icon=":material/check:")
    else:
        said = "" if guess == _NO_GUESS else f"**Not quite:** you said “{guess}”. "
        st.info(said + why, icon=":material/lightbulb:")


def _guesses() -> dict[str, str]:
    return st.session_state.setdefault("lesson_guesses", {})


def _guess(name: str, choice: str) -> None:
    _guesses()[name] = choice
