"""Leaves against the budget, and the running cost, up to a position of a playback."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from explainer.charts.style import figure
from explainer.palette import ACCENT, NEUTRAL
from explainer.playback.cuts import Playback
from explainer.text import rounded


def build_progress(playback: Playback, position: int) -> go.Figure:
    total = len(playback.cuts)
    made = min(position, total)
    cuts, costs = np.arange(made + 1), playback.costs
    top_cost = max(costs[np.isfinite(costs)].max(initial=1), 1.05)
    low_cost = min(costs.min(), 1)
    margin = 0.15 * (top_cost - low_cost)
    steps = {"range": [-0.03 * total - 0.1, 1.03 * total + 0.1], "visible": False}
    traces = [
        _level(playback.budget, total),
        _line(cuts, cuts + 1),
        _level(1, total) | {"xaxis": "x2", "yaxis": "y2"},
        _line(cuts, costs[: made + 1]) | {"xaxis": "x2", "yaxis": "y2"},
    ]
    titles = [
        (0.0, f"Leaves: <b>{made + 1:,}</b> of {playback.budget:,}"),
        (0.53, f"Cost to centers: <b>{rounded(costs[made])}×</b>"),
    ]
    return figure(
        traces,
        showlegend=False,
        margin={"t": 28, "l": 36, "autoexpand": False},
        xaxis=steps | {"domain": [0, 0.42]},
        xaxis2=steps | {"domain": [0.57, 1], "anchor": "y2"},
        yaxis={"range": [0, 1.12 * max(playback.budget, total + 1)], "nticks": 4},
        yaxis2={"range": [low_cost - margin, top_cost + margin], "anchor": "x2", "nticks": 4},
        annotations=[
            {"text": text, "x": x, "y": 1, "xref": "paper", "yref": "paper", "showarrow": False}
            | {"xanchor": "left", "yanchor": "bottom"}
            for x, text in titles
        ],
    )


def _line(x: Any, y: Any) -> dict[str, Any]:
    return {
        "x": x,
        "y": y,
        "mode": "lines+markers" if len(x) < 25 else "lines",
        "line": {"color": ACCENT, "width": 2},
        "hovertemplate": "after cut %{x}: %{y:.3~f}<extra></extra>",
    }


def _level(y: float, total: int) -> dict[str, Any]:
    dashed = {"color": NEUTRAL, "width": 1, "dash": "dash"}
    return {"x": [0, total], "y": [y, y], "mode": "lines", "line": dashed, "hoverinfo": "skip"}
