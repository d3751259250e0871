"""One position of a playback in the plane: the cell, its median and radius, the cut, the strip."""

from typing import Any

import numpy as np

from explainer.charts.plane import (
    Axis,
    Bounds,
    PlainFigure,
    Plane,
    Trace,
    by_colour,
    dot_size,
    ranked_axes,
    second_axis,
)
from explainer.teaching.playback.cuts import Playback, PlaybackCut
from explainer.utils.arrays import Floats, Ints
from explainer.utils.palette import ACCENT, NEUTRAL, translucent
from explainer.utils.text import rounded

_THINNEST_VISIBLE = 1 / 70  # of an axis
_INSET_STRIPS = 4  # the inset's width, in strips
_MEDIAN = {"symbol": "diamond-open", "size": 24, "color": NEUTRAL, "line": {"width": 2}}
# Fixed margins for the labels and two lines of legend. The plot then stays still from step to
# step, and Plotly draws it only once.
_LAYOUT: dict[str, Any] = {"margin": {"t": 54, "l": 72, "b": 52}}


def build_scatter(playback: Playback, position: int) -> PlainFigure:
    cut, centers = playback.cut_at(position), playback.run.centers
    plane = _plane(playback, cut)
    if cut is None:
        cells = []
        if len(playback.features) <= 2:
            cells = plane.boxes(playback.run.tree) if position else plane.voronoi(centers)
        rows = _rows(playback, plane, position, np.arange(len(playback.shown)))
        return plane.plain_figure([*cells, plane.centers(centers)], shapes=rows, **_LAYOUT)

    layout: dict[str, Any] = _LAYOUT | {"shapes": _rows(playback, plane, position - 1, cut.inside)}
    traces = [
        *_cell(playback, position, cut, plane),
        _strip(cut, plane),
        plane.separated(playback.shown[cut.separated]),
        _cut_line(cut, plane, playback.run.tree.box(cut.split.node), name="cut"),
        plane.centers(centers, cut.split.centers),
        plane.shared(centers, cut.split.shared),
        *_median_and_radius(centers[cut.split.centers], cut, plane),
    ]
    axis = _cut_axis(cut, plane)
    if 0 < 2 * cut.split.half_width < _THINNEST_VISIBLE * (axis.high - axis.low):
        inset_traces, inset_layout = _inset(playback, cut, plane)
        return plane.plain_figure(traces + inset_traces, **layout, **inset_layout)
    return plane.plain_figure(traces, **layout)


def _plane(playback: Playback, cut: PlaybackCut | None) -> Plane:
    """With more than two features, the cut's feature is the x axis, so the cut is drawn exactly."""
    centers, x, y = playback.run.centers, 0, 1
    points = np.vstack([playback.shown, centers])
    if len(playback.features) > 2:
        members = centers if cut is None else centers[cut.split.centers]
        # How far apart the centers are drawn. The median keeps one outlier from raising it.
        gaps = np.median(np.abs(members - np.median(members, axis=0)), axis=0)
        spread = gaps / np.maximum(np.ptp(points, axis=0), np.finfo(float).tiny)
        x = ranked_axes(playback.features, spread)[0] if cut is None else cut.step.feature
        y = second_axis(playback.features, spread, playback.shown, x)
    return Plane.over(playback.features, points, x, y)


def _rows(playback: Playback, plane: Plane, n_cuts: int, inside: Ints) -> list[dict[str, Any]]:
    """The rows inside the cell in their centers' colours, over the others in grey."""
    groups = by_colour(playback.shown[inside], playback.centers_after(n_cuts)[inside])
    outside = np.delete(playback.shown, inside, axis=0)
    return [plane.dots(outside, translucent(NEUTRAL, 0.25), 4)] * bool(len(outside)) + [
        plane.dots(rows, colour, dot_size(len(playback.shown))) for colour, rows in groups.items()
    ]


def _cut_axis(cut: PlaybackCut, plane: Plane) -> Axis:
    return plane.x if plane.x.index == cut.step.feature else plane.y


def _cell(playback: Playback, position: int, cut: PlaybackCut, plane: Plane) -> list[Trace]:
    tree, traces = playback.run.tree, []
    if len(playback.features) <= 2:  # otherwise other cells lie in front of and behind this one
        earlier = [
            _cut_line(past, plane, tree.box(past.split.node))
            for past in playback.cuts[: position - 1]
        ]
        joined = {key: [v for line in earlier for v in (*line[key][:2], None)] for key in "xy"}
        centers = playback.run.centers
        others = np.setdiff1d(np.arange(len(centers)), cut.split.centers)
        traces = [plane.box({}) | joined, plane.centers(centers, others, opacity=0.25)]
    outline = {"color": NEUTRAL, "width": 2}
    return [*traces, plane.box(tree.box(cut.split.node), translucent(NEUTRAL, 0.07), line=outline)]


def _cut_line(cut: PlaybackCut, plane: Plane, cell: Bounds, **trace: Any) -> Trace:
    at, vertical = cut.split.threshold, plane.x.index == cut.step.feature
    ends = (plane.y if vertical else plane.x).clip(cell)
    corners = np.array([(at, end) if vertical else (end, at) for end in ends])
    return plane.polygon(corners, line={"color": ACCENT, "width": 1.5}, **trace)


def _strip(cut: PlaybackCut, plane: Plane) -> Trace:
    return plane.strip(cut.step.feature, cut.split.threshold, cut.split.half_width)


def _median_and_radius(members: Floats, cut: PlaybackCut, plane: Plane) -> list[Trace]:
    """The ball that contains the cell's centers. With unequal units it looks like an ellipse."""
    median = np.median(members, axis=0, keepdims=True)
    middle = [median[0, axis.index] if axis.index >= 0 else 0.0 for axis in (plane.x, plane.y)]
    angle = np.linspace(0, 2 * np.pi, 90)
    circle = middle + cut.split.radius * np.column_stack([np.cos(angle), np.sin(angle)])
    return [
        plane.marks(median, _MEDIAN, "median", **plane.position(median)),
        plane.polygon(circle, name="radius", line={"color": NEUTRAL, "width": 1, "dash": "dot"}),
    ]


def _inset(
    playback: Playback, cut: PlaybackCut, plane: Plane
) -> tuple[list[Trace], dict[str, Any]]:
    """The strip again, magnified across its width, in the corner that is farthest from it."""
    split, axis = cut.split, _cut_axis(cut, plane)
    reach = _INSET_STRIPS * split.half_width
    near = [axis.place(split.threshold - reach), axis.place(split.threshold + reach)]
    past_middle = split.threshold > (axis.low + axis.high) / 2
    along, away = [0.66, 0.94], [0.05, 0.33] if past_middle else [0.66, 0.94]
    vertical = axis is plane.x
    frame = {"showline": True, "mirror": True, "linecolor": NEUTRAL, "showticklabels": False}
    frame |= {"showgrid": False, "zeroline": False, "fixedrange": True}
    across, up = (away, along) if vertical else (along, away)
    zoom = (axis.high - axis.low) * (away[1] - away[0]) / (2 * reach)
    x_range = near if vertical else plane.x.layout()["range"]
    y_range = plane.y.layout()["range"] if vertical else near
    title = {"text": f"strip magnified {rounded(zoom, 2)}×", "x": sum(across) / 2, "y": up[1]}
    title |= {"xref": "paper", "yref": "paper", "xanchor": "center", "yanchor": "bottom"}
    layout = {
        "xaxis2": frame | {"anchor": "y2", "domain": across, "range": x_range},
        "yaxis2": frame | {"anchor": "x2", "domain": up, "range": y_range},
        "annotations": [title | {"showarrow": False}],
    }
    centers = playback.run.centers
    is_near = np.abs(centers[split.centers, axis.index] - split.threshold) <= reach
    traces = [
        _strip(cut, plane),
        _cut_line(cut, plane, {}),
        plane.centers(centers, split.centers[is_near]),
        plane.shared(centers, split.shared),
    ]
    return [t | {"xaxis": "x2", "yaxis": "y2", "showlegend": False} for t in traces], layout
