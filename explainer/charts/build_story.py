"""A story as the JSON that the player in assets/player/ reads. Places stay in scaled units."""

from dataclasses import asdict
from typing import Any

import numpy as np
from plotly.io.json import to_json_plotly

from explainer.charts.build_views import Views
from explainer.charts.jitter import spread_ties
from explainer.charts.plane import Axis, Plane, voronoi_cells
from explainer.teaching.playback.story import Ending, Frame, Story
from explainer.utils.arrays import Floats
from explainer.utils.palette import ink_on


def story_json(story: Story) -> str:
    """It escapes "<", so no name can end a script. Only axis titles are markup, and are escaped."""
    rows = spread_ties(story.rows, story.tree)
    views = Views(story, rows)
    planes = [views.of(frame) for frame in story.frames]
    wholes = [views.whole(*pair) for pair in {(p.x.index, p.y.index) for p in planes}]
    is_flat = len(story.features) <= 2  # otherwise cells lie in front of and behind each other
    centers = story.centers if is_flat else None
    return to_json_plotly(
        {
            "title": story.title,
            "isFlat": is_flat,
            "groups": [group._asdict() | {"ink": ink_on(group.colour)} for group in story.groups],
            "nodes": _nodes(story),
            "axes": {str(axis.index): _axis(axis) for p in wholes for axis in (p.x, p.y)},
            "columns": _columns(rows, planes),
            "leaves": story.leaves.tolist(),
            "firstGroups": story.first_groups.tolist(),
            "voronoi": [] if centers is None else voronoi_cells(planes[0], centers),
            "code": [line._asdict() for line in story.code],
            "frames": [_frame(*pair) for pair in zip(story.frames, planes, strict=True)],
            "gauges": [asdict(gauge) for gauge in story.gauges],
            "ending": story.ending and _ending(story.ending),
            "warning": story.warning,
            "note": _note(story, rows),
        }
    )


def _nodes(story: Story) -> list[dict[str, Any]]:
    tree = story.tree
    steps = {frame.node: step for step, frame in enumerate(story.frames)}
    return [
        node._asdict()
        | {
            "parent": int(tree.parent[index]),
            "left": int(tree.left[index]),
            "feature": int(tree.feature[index]),
            "threshold": float(tree.threshold[index]),
            "step": steps.get(index),  # at which it is cut
        }
        for index, node in enumerate(story.nodes)
    ]


def _axis(axis: Axis) -> dict[str, Any]:
    return {"feature": axis.index, "low": axis.low, "high": axis.high, "layout": axis.layout()}


def _columns(rows: Floats, planes: list[Plane]) -> dict[str, list[float]]:
    """The features that are drawn, without the digits that the closest zoom could not show."""
    spans: dict[int, float] = {}
    for axis in (axis for plane in planes for axis in (plane.x, plane.y)):
        spans[axis.index] = min(spans.get(axis.index, np.inf), axis.high - axis.low)
    heights = np.random.default_rng(0).uniform(-1, 1, len(rows))  # if there is only one feature
    return {
        str(index): np.round(
            heights if index < 0 else rows[:, index],
            5 - int(np.floor(np.log10(np.clip(span, 1e-300, 1e300)))),
        ).tolist()
        for index, span in spans.items()
    }


def _frame(frame: Frame, plane: Plane) -> dict[str, Any]:
    def place(point: Floats) -> dict[str, float]:
        axes = {"x": plane.x.index, "y": plane.y.index}
        return {name: float(point[index]) if index >= 0 else 0.0 for name, index in axes.items()}

    cut = frame.random_cut
    return {
        "headline": frame.headline,
        "figures": frame.figures,
        "numbers": frame.numbers,
        "node": frame.node,
        "view": {"x": _axis(plane.x), "y": _axis(plane.y)},
        "markers": [
            {"group": m.group, "children": m.children} | place(m.point) for m in frame.markers
        ],
        "randomCut": cut
        and {
            "median": place(cut.median),
            "radius": cut.radius,
            "halfWidth": cut.half_width,
            "separated": cut.separated.tolist(),
            "newGroups": cut.new_groups.tolist(),
        },
    }


def _ending(ending: Ending) -> dict[str, Any]:
    return asdict(ending) | {"bars": [bar._asdict() for bar in ending.bars]}


def _note(story: Story, drawn: Floats) -> str:
    notes = ["Each cut is zoomed to its cell."]
    if len(story.rows) < story.n_rows:
        notes.append(f"A random {len(story.rows):,} of the {story.n_rows:,} rows are drawn.")
    if not np.array_equal(drawn, story.rows):
        notes.append("Equal values are spread a little, never across a cut.")
    return " ".join(notes)
