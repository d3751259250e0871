"""Leaves against the budget, and the running cost, up to a position of a playback.

They are plain SVG: a second Plotly figure would take a sixth of a playback step to draw.
"""

import numpy as np

from explainer.teaching.playback.cuts import Playback
from explainer.utils.arrays import Floats
from explainer.utils.palette import ACCENT, NEUTRAL
from explainer.utils.text import rounded

_TOP, _BOTTOM, _LEFT, _RIGHT = 34, 94, 1.5, 98  # the line's area, in percent of its panel


def build_progress(playback: Playback, position: int) -> str:
    """Two panels side by side, which fill the element that they are put in."""
    total = len(playback.cuts)
    made = min(position, total)
    leaves = _panel(
        f'Leaves: <tspan font-weight="bold">{made + 1:,}</tspan> of {playback.budget:,}',
        np.arange(1.0, total + 2),
        made,
        (playback.budget, "budget"),
    )
    cost = _panel(
        f'Cost to centers: <tspan font-weight="bold">{rounded(playback.costs[made])}×</tspan>',
        playback.costs,
        made,
        (1, "reference"),
    )
    return (
        '<svg class="progress" width="100%" height="100%" fill="currentColor">'
        f'<svg width="46%">{leaves}</svg><svg x="52%" width="48%">{cost}</svg></svg>'
    )


def _panel(title: str, values: Floats, made: int, level: tuple[float, str]) -> str:
    """The scale is that of the whole run, so that the line grows without moving."""
    mark, name = level
    finite = np.append(values[np.isfinite(values)], mark)
    low, high = finite.min(), max(finite.max(), 1.05 * finite.min())
    down = np.interp([*values[: made + 1], mark], [low, high], [_BOTTOM, _TOP])
    across = np.linspace(_LEFT, _RIGHT, len(values))[: made + 1]
    points = " ".join(f"{x:.2f},{y:.2f}" for x, y in zip(across, down[:-1], strict=True))
    # The line starts at the bottom left, so the label goes top left or bottom right.
    is_high = down[-1] < (_TOP + _BOTTOM) / 2
    place = 'dy="1.1em"' if is_high else 'x="100%" dy="-0.3em" text-anchor="end"'
    return (
        f'<text y="1em">{title}</text>'
        f'<line x2="100%" y1="{down[-1]:.2f}%" y2="{down[-1]:.2f}%" stroke="{NEUTRAL}" '
        'stroke-dasharray="5 4"/>'
        f'<text y="{down[-1]:.2f}%" {place} font-size="0.85em" opacity="0.7">{name}</text>'
        f'<svg viewBox="0 0 100 100" preserveAspectRatio="none"><polyline points="{points}" '
        f'fill="none" stroke="{ACCENT}" stroke-width="2" vector-effect="non-scaling-stroke"/></svg>'
        f'<circle cx="{across[-1]:.2f}%" cy="{down[-2]:.2f}%" r="3.5" fill="{ACCENT}"/>'
    )
