"""Charts of k-means results against k."""

from typing import Any

import plotly.graph_objects as go

from explainer.charts.style import figure, vertical_mark
from explainer.compare.k_sweep import KScore
from explainer.utils.palette import NEUTRAL, segment_colour


def k_chooser(scores: list[KScore], k: int, height: int = 250) -> go.Figure:
    """Two panels on one k axis, since the two measures have nothing else in common."""
    ks = [score.k for score in scores]
    cost = _curve(ks, [score.cost for score in scores], ".0%", NEUTRAL) | {"yaxis": "y2"}
    silhouette = _curve(ks, [score.silhouette for score in scores], ".2f", segment_colour(0))
    return figure(
        [cost, silhouette],
        "",
        "Silhouette",
        height,
        showlegend=False,
        margin={"t": 22},
        xaxis={"dtick": 1 if len(ks) <= 12 else 2, "labelalias": {"1": "k = 1"}},
        yaxis={"domain": [0, 0.45], "nticks": 4},
        yaxis2={"domain": [0.56, 1], "title": {"text": "Cost"}, "tickformat": ".0%", "nticks": 4},
        **(vertical_mark(k, "your k") if k in ks else {}),
    )


def cost_over_k(ks: list[int], costs: list[float], k: int) -> go.Figure:
    curve = _curve(ks, costs, ".1%", segment_colour(0))
    title = "k-means cost, as a share of the cost at k = 1"
    return _over_k(curve, k, title, {"tickformat": ".0%", "rangemode": "tozero"})


def gain_over_k(ks: list[int], gains: list[float], k: int) -> go.Figure:
    curve = _curve(ks, gains, ".2f", segment_colour(1))
    # Always show 1, which means no gain.
    return _over_k(curve, k, "cost(k) / cost((1+δ)k)", {"autorangeoptions": {"include": 1}})


def _over_k(curve: dict[str, Any], k: int, title: str, yaxis: dict[str, Any]) -> go.Figure:
    return figure([curve], "k", title, margin={"t": 24}, yaxis=yaxis, **vertical_mark(k, "your k"))


def _curve(ks: list[int], values: list[float], digits: str, colour: str) -> dict[str, Any]:
    return {
        "x": ks,
        "y": values,
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2},
        "hovertemplate": f"k = %{{x}}: %{{y:{digits}}}<extra></extra>",
    }
