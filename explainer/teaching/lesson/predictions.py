"""What some steps ask the learner to predict, measured. Moving a control does not change it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from explainer.teaching.instances.bait import bait_cuts
from explainer.teaching.instances.sweeps import FIRST_TRAP
from explainer.teaching.lesson.example import LessonExample
from explainer.teaching.lesson.script import Facts
from explainer.teaching.lesson.separation import FIRST_EPSILON, chances_by_distance
from explainer.utils.text import count, percent, rounded


@dataclass(frozen=True)
class Answer:
    value: float  # on the scale of the prediction's choices
    facts: Facts  # for its question and its reason


def _price(example: LessonExample) -> Answer:
    excess, misplaced = example.price(example.tree) - 1, example.misplaced(example.tree)
    facts = {
        "k": str(example.k),
        "excess": percent(excess),
        "misplaced": str(len(misplaced)),
        "rows": count(len(example.X), "row"),
    }
    return Answer(excess, facts)


def _chance(example: LessonExample) -> Answer:
    chances = chances_by_distance(example.centers, FIRST_EPSILON, np.array([0.001, 0.01]))
    off, on = (far / near for near, far in (chances.without_sharing, chances.with_sharing))
    return Answer(on, {"off": rounded(off, 2), "on": rounded(on, 2)})


def _greedy(_: LessonExample) -> Answer:
    trap = FIRST_TRAP.build()
    baits = bait_cuts(trap)
    facts = {
        "baits": str(len(baits)),
        "mistakes": count(max(bait.mistakes for bait in baits), "point"),
        "points": f"{trap.weights.sum():,.0f}",
        "stray_cost": f"{np.mean([bait.stray_cost for bait in baits]):,.0f}",
        "final": rounded(baits[-1].cost_ratio),
    }
    return Answer(baits[-1].cost_ratio, facts)


ANSWERS: dict[str, Callable[[LessonExample], Answer]] = {
    "price": cache(_price),
    "chance": cache(_chance),
    "greedy": cache(_greedy),
}
