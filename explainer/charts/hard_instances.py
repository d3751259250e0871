"""Pictures of the two hard instances, and of what cuts do to them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from explainer.charts.board import Track
from explainer.charts.plane import Trace
from explainer.charts.style import figure, line_segments
from explainer.teaching.instances import damage
from explainer.teaching.instances.bait import BaitCut
from explainer.teaching.instances.greedy_trap import GreedyTrapInstance
from explainer.teaching.instances.lower_bound import LowerBoundInstance
from explainer.utils.arrays import Floats
from explainer.utils.palette import ACCENT, NEUTRAL, segment_colour, translucent

_HUB, _DECOY = segment_colour(0), segment_colour(1)
_PADDING = 0.03


def grid_cut(grid: LowerBoundInstance, gap: int) -> go.Figure:
    """The first two features, with a cut on the first."""
    damaged, step = damage.damaged_by_cut(grid, 0, gap), grid.epsilon
    centers, threshold = grid.centers[:, :2], (gap + 0.5) * step
    whole, hit = centers[~damaged], centers[damaged]
    separated = hit + np.where(hit[:, [0]] < threshold, step, -step)
    size = 7 if grid.k <= 256 else 5
    traces = [
        line_segments(whole - step, whole + step) | _line(translucent(NEUTRAL, 0.25), 1),
        _dots(whole, "center", color=NEUTRAL, size=size - 2),
        line_segments(hit - step, hit + step) | _line(ACCENT, 1.5),
        _dots(hit, "damaged center", color=ACCENT, size=size),
        _dots(
            separated,
            "separated row",
            color=ACCENT,
            size=size,
            symbol="x-thin",
            line=_pen(ACCENT),
        ),
    ]
    window = {"range": [-step - _PADDING, 1 + step + _PADDING], "showgrid": False}
    titles = f"feature 1 of {grid.d:,}", "feature 2"
    picture = figure(traces, *titles, xaxis=window, yaxis=window)
    return picture.add_vline(threshold, line={"color": _HUB, "width": 2}, opacity=1)


def grid_track(grid: LowerBoundInstance, gap: int) -> Track:
    """For dragging the cut of `grid_cut`. Its values are gaps."""
    gaps, margin = list(range(grid.steps)), grid.epsilon + _PADDING
    thresholds = (np.array(gaps) + 0.5) * grid.epsilon
    labels = [f"feature 1 ≤ {threshold:.3f}" for threshold in thresholds]
    return Track(
        0, 0, (thresholds + margin) / (1 + 2 * margin), gaps, labels, index=gap, colour=_HUB
    )


def first_cuts(grid: LowerBoundInstance, gap: int) -> go.Figure:
    """How many of the possible first cuts do each amount of damage."""
    cuts = np.bincount(damage.first_cut_damage(grid))
    this, bound = (
        int(damage.damaged_by_cut(grid, 0, gap).sum()),
        damage.first_cut_damage_bound(grid),
    )
    bars = go.Bar(
        x=np.arange(len(cuts)),
        y=cuts,
        marker={"color": NEUTRAL, "line": {"width": 0}},
        showlegend=False,
        hovertemplate="%{y:,} cuts damage %{x} centers<extra></extra>",
    )
    marks = [
        _vertical_line(this, cuts.max(), f"this cut: {this:,}", color=_HUB),
        _vertical_line(bound, cuts.max(), "the proof's lower bound", color=ACCENT, dash="dash"),
    ]
    return figure([bars, *marks], "centers damaged", "possible first cuts", bargap=0.08)


def bait_cut(trap: GreedyTrapInstance, bait: BaitCut) -> go.Figure:
    """One bait feature, against the position on which the stray's new center is farthest away."""
    decoy = 1 + bait.feature
    across = trap.baits + int(np.abs(trap.centers[0] - trap.centers[decoy])[trap.baits :].argmax())
    flat = trap.X[:, [across, bait.feature]]
    hub, new_center, stray = flat[[0]], flat[[decoy]], flat[[trap.k + bait.feature]]
    others = np.unique(flat[1 + trap.baits : trap.k], axis=0)
    traces = [
        line_segments(hub, stray) | _line(_HUB, 1.5),
        line_segments(stray, new_center) | _line(ACCENT, 2, dash="dot"),
        _dots(others, "other centers", color=NEUTRAL, size=9 if trap.k < 100 else 4),
        _named(hub, "its own center", "bottom center", color=_HUB, size=16),
        _named(new_center, "its new center", "top center", color=_DECOY, size=16),
        _named(stray, "stray", "top center", color=ACCENT, size=11, symbol="diamond"),
    ]
    picture = figure(
        traces,
        trap.features[across],
        trap.features[bait.feature],
        xaxis={"range": [-0.2 * trap.baits, 1.2 * trap.baits], "showgrid": False},
        yaxis={"range": [-0.25, 1.25], "tickvals": [0, 1], "showgrid": False},
        showlegend=True,
    )
    label = {"text": "IMM's cut", "textposition": "end"}
    return picture.add_hline(0.5, line={"color": NEUTRAL, "width": 2}, opacity=1, label=label)


def bait_costs(baits: Sequence[BaitCut], taken: int) -> go.Figure:
    cuts = np.arange(1, len(baits) + 1)
    past, future = translucent(NEUTRAL, 0.9), translucent(NEUTRAL, 0.25)
    bars = go.Bar(
        x=cuts,
        y=[bait.cost_ratio for bait in baits],
        marker={"color": np.select([cuts < taken, cuts == taken], [past, ACCENT], future)},
        hovertemplate="after cut %{x}: %{y:.3~r} times<extra></extra>",
    )
    return figure([bars], "cuts made", "cost ÷ planted cost", bargap=0.1)


def _pen(colour: str, width: float = 2, **style: Any) -> dict[str, Any]:
    return {"color": colour, "width": width, **style}


def _line(colour: str, width: float, **style: Any) -> Trace:
    return {"line": _pen(colour, width, **style), "showlegend": False}


def _dots(points: Floats, name: str, **marker: Any) -> Trace:
    place = {"x": points[:, 0], "y": points[:, 1]}
    return place | {"mode": "markers", "marker": marker, "name": name, "hoverinfo": "skip"}


def _named(point: Floats, name: str, side: str, **marker: Any) -> Trace:
    label = {"mode": "markers+text", "text": [name], "textposition": side, "showlegend": False}
    return _dots(point, name, **marker) | label | {"cliponaxis": False}


def _vertical_line(x: float, top: float, name: str, **line: Any) -> Trace:
    place = {"x": [x, x], "y": [0, 1.05 * top]}
    return place | {"mode": "lines", "line": line, "name": name, "hoverinfo": "skip"}
