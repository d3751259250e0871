"""The trials behind each chart, and summaries of their outcomes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean, geometric_mean

from explainer.builders.methods import METHODS
from explainer.teaching.instances.lower_bound import largest_delta
from explainer.teaching.instances.trials import (
    RAW_DRAW,
    GreedyTrapSpec,
    LowerBoundSpec,
    Spec,
    Trial,
    TrialOutcome,
)

GRID_KS = (16, 32, 64, 128, 256, 512, 1_024)
TRAP_KS = (11, 21, 41, 81, 121, 161, 241, 321)
TRAP_METHODS = ("imm", "exkmc", "cart", RAW_DRAW, "search")
MAX_TRIAL_SECONDS = 60  # rough seconds; one trial cannot be interrupted

_SLOW_TRIAL_SECONDS = 3
_SECONDS_PER_DISTANCE_TERM = 6e-10  # rough seconds, when each row's nearest center is found
_GRID_DELTAS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05)
# Trees per point of a chart. A raw draw's cost varies far more on the trap than on the grid.
_GRID_DRAWS = {RAW_DRAW: 4, "search": 2}
_TRAP_DRAWS = {RAW_DRAW: 20, "search": 2}

Outcomes = Mapping[Trial, TrialOutcome]


@dataclass(frozen=True)
class SweepPoint:
    x: float
    mean: float
    low: float
    high: float
    trees: int


@dataclass(frozen=True)
class Sweep:
    """Each method's costs measured so far, as k or δ varies."""

    title: str
    xs: list[float]  # all that are planned
    curves: dict[str, list[SweepPoint]]
    shapes: dict[str, list[float]]  # the bounds' shapes, at the x of the raw draws' points


def grid_deltas(k: int) -> list[float]:
    return [delta for delta in _GRID_DELTAS if delta <= largest_delta(k)]


def grid_trials(specs: Iterable[LowerBoundSpec]) -> list[Trial]:
    return _trials(specs, list(METHODS), _GRID_DRAWS)


def grid_sweep(spec: LowerBoundSpec, over: str) -> list[Trial]:
    """Vary "delta" or "k", and keep the rest of `spec`."""
    if over == "delta":
        return grid_trials(replace(spec, delta=delta) for delta in grid_deltas(spec.k))
    return grid_trials(replace(spec, k=k) for k in GRID_KS if spec.delta in grid_deltas(k))


def trap_sweep(spec: GreedyTrapSpec) -> list[Trial]:
    return _trials((replace(spec, k=k) for k in TRAP_KS), TRAP_METHODS, _TRAP_DRAWS)


def _trials(specs: Iterable[Spec], methods: Sequence[str], draws: Mapping[str, int]) -> list[Trial]:
    return [
        Trial(spec, method, draw)
        for spec in specs
        for method in methods
        for draw in range(draws.get(method, 1))
    ]


def runnable(trials: Iterable[Trial]) -> list[Trial]:
    """The trials that are short enough: slow ones last, and grouped to reuse each instance."""
    short = [trial for trial in trials if trial.rough_seconds <= MAX_TRIAL_SECONDS]
    return sorted(
        short, key=lambda t: (t.rough_seconds > _SLOW_TRIAL_SECONDS, t.spec.cells, t.spec.delta)
    )


def quickest(trials: Iterable[Trial], seconds: float) -> list[Trial]:
    """The trials of a chart's quickest points, up to about `seconds` of work in total."""
    points = defaultdict(list)
    for trial in trials:
        points[trial.spec, trial.method].append(trial)
    chosen: list[Trial] = []
    for point in sorted(points.values(), key=rough_seconds):
        if rough_seconds(chosen + point) > seconds:
            break
        chosen += point
    return runnable(chosen)


def rough_seconds(trials: Sequence[Trial]) -> float:
    building = sum(
        spec.cells * spec.k * _SECONDS_PER_DISTANCE_TERM for spec in {t.spec for t in trials}
    )
    return building + sum(trial.rough_seconds for trial in trials)


def worst_cases() -> dict[Spec, list[Trial]]:
    """Few enough trials to run while someone waits."""
    specs = (LowerBoundSpec(512, 0.002), GreedyTrapSpec(81))
    return {spec: _trials([spec], (RAW_DRAW, "exkmc", "search"), {RAW_DRAW: 5}) for spec in specs}


def curves(outcomes: Outcomes, over: str, measure: str = "ratio") -> dict[str, list[SweepPoint]]:
    """For each method, a field of its outcomes against a field of their specs."""
    values: dict[str, dict[float, list[float]]] = {method: defaultdict(list) for method in METHODS}
    for trial, outcome in outcomes.items():
        values[trial.method][getattr(trial.spec, over)].append(getattr(outcome, measure))
    return {
        method: [
            SweepPoint(x, fmean(ys), min(ys), max(ys), len(ys)) for x, ys in sorted(by_x.items())
        ]
        for method, by_x in values.items()
        if by_x
    }


def summarize(spec: Spec, over: str, trials: Sequence[Trial], outcomes: Outcomes) -> Sweep:
    found = curves({trial: outcomes[trial] for trial in trials if trial in outcomes}, over)
    shaped = isinstance(spec, LowerBoundSpec) and RAW_DRAW in found
    return Sweep(
        title=f"k, at δ = {spec.delta:g}" if over == "k" else f"δ, at k = {spec.k:,}",
        xs=sorted({getattr(trial.spec, over) for trial in trials}),
        curves=found,
        shapes=scaled_shapes(spec, over, found[RAW_DRAW]) if shaped else {},
    )


def lower_shape(k: float, delta: float) -> float:
    return math.log(k) ** 2 / delta


def upper_shape(k: float, delta: float) -> float:
    return lower_shape(k, delta) * math.log(math.log(k))


SHAPES: dict[str, Callable[[float, float], float]] = {
    "log²k / δ, scaled": lower_shape,
    "log²k · log log k / δ, scaled": upper_shape,
}


def scaled_shapes(spec: Spec, over: str, points: Sequence[SweepPoint]) -> dict[str, list[float]]:
    """Each shape at the points' x, times the constant that fits their means best on a log scale."""
    scaled = {}
    for name, shape in SHAPES.items():
        raw = [shape(p.x, spec.delta) if over == "k" else shape(spec.k, p.x) for p in points]
        constant = geometric_mean(p.mean / value for p, value in zip(points, raw, strict=True))
        scaled[name] = [constant * value for value in raw]
    return scaled


def crossover(
    rising: Sequence[SweepPoint], other: Sequence[SweepPoint]
) -> tuple[float, float] | None:
    """The two measured x between which `rising` passes `other` and then stays above it."""
    means = {point.x: point.mean for point in other}
    above = [(point.x, point.mean > means[point.x]) for point in rising if point.x in means]
    if not above or not above[-1][1]:
        return None
    passes = [(x, next_x) for (x, was), (next_x, now) in pairwise(above) if now and not was]
    return passes[-1] if passes else None
