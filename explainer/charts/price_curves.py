"""What simplicity costs: the price against the number of rules, and against their length."""

from typing import Any

import plotly.graph_objects as go

from explainer.builders.limits import rule_lengths
from explainer.builders.methods import METHODS
from explainer.charts.style import LEGEND_BESIDE, figure, vertical_mark
from explainer.compare.scores import CurvePoint, MethodScore, round_deltas
from explainer.describe.summary import reference_name
from explainer.study import Analysis
from explainer.utils.palette import ACCENT, NEUTRAL

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "x", "cross")


def price_curves(curves: dict[str, list[CurvePoint]], analysis: Analysis) -> go.Figure:
    """Price against the budget, or agreement when the clusters are the user's own."""
    settings, own = analysis.settings, analysis.model.explains != "kmeans"
    ends = [settings.k, max(2 * settings.k, settings.max_leaves)]
    level = {"x": ends, "y": [1, 1], "mode": "lines", "line": {"color": NEUTRAL, "dash": "dot"}}
    traces: list[dict[str, Any]] = [level | {"name": reference_name(analysis.model)}]
    for method, points in curves.items():
        in_use = method == settings.method
        traces.append(
            {
                "x": [point.budget for point in points],
                "y": [point.agreement if own else point.price for point in points],
                "customdata": [point.leaves for point in points],
                "name": METHODS[method].title,
                "mode": "lines+markers",
                "marker": {"symbol": _symbol(method), "size": 8},
                "line": {"color": METHODS[method].colour, "width": 4 if in_use else 2},
                "zorder": int(in_use),
                "hovertemplate": "%{y:.4f} with %{customdata} rules",
            }
        )
    traces += _edited_tree(analysis, analysis.model.tree.n_leaves)
    deltas = round_deltas(settings.k)
    ticks = [f"{budget:,}<br>δ = {delta:g}" for budget, delta in deltas.items()]
    return figure(
        traces,
        "Rules allowed",
        "Agreement" if own else "Price",
        margin={"t": 26},
        legend=LEGEND_BESIDE,
        xaxis={"tickvals": list(deltas), "ticktext": ticks, "tickangle": 0},
        yaxis={"tickformat": ".0%" if own else ""},
        **vertical_mark(settings.max_leaves, f"your δ = {settings.delta:g}"),
    )


def price_by_length(
    limited: dict[int | None, MethodScore], others: list[MethodScore], analysis: Analysis
) -> go.Figure:
    """The search under each limit, as a line; each other method at its longest rule, as a point.

    `limited` has the tree without a limit under None. It is drawn one step after the last limit.
    """
    own = analysis.model.explains != "kmeans"
    limits = [limit for limit in limited if limit is not None]
    end = max([*(limit + 1 for limit in limits), limited[None].longest_rule])

    def trace(lengths: list[int], scores: list[MethodScore]) -> dict[str, Any]:
        method = scores[0].method
        return {
            "x": lengths,
            "y": [score.agreement if own else score.price for score in scores],
            "name": METHODS[method].title,
            "mode": "lines+markers",
            "marker": {"symbol": _symbol(method), "size": 9},
            "line": {"color": METHODS[method].colour, "width": 4},
            "hovertemplate": "%{y:.4f}",
        }

    search = trace([*limits, end], list(limited.values()))
    search |= {"text": [""] * len(limits) + ["no limit"], "mode": "lines+markers+text"}
    search |= {"textposition": "bottom center" if own else "top center", "cliponaxis": False}
    limit = analysis.options.limits.max_conditions
    edited = _edited_tree(
        analysis, rule_lengths(analysis.model.tree, analysis.options.groups).max()
    )
    return figure(
        [search, *(trace([score.longest_rule], [score]) for score in others), *edited],
        "Longest rule allowed, in conditions",
        "Agreement" if own else "Price",
        margin={"t": 26, "r": 24},
        showlegend=False,
        xaxis={"tickformat": "d", "dtick": 1 if end < 15 else None},
        yaxis={"tickformat": ".0%" if own else ""},
        **(vertical_mark(limit, f"your limit: {limit}") if limit else {}),
    )


def _edited_tree(analysis: Analysis, x: int) -> list[dict[str, Any]]:
    """It lies on no method's curve, so it gets a mark of its own."""
    model = analysis.model
    mark = {
        "x": [x],
        "y": [model.price if model.explains == "kmeans" else model.agreement],
        "name": "Your edited tree",
        "mode": "markers",
        "marker": {"symbol": "star", "size": 15, "color": ACCENT},
        "zorder": 2,
        "hovertemplate": "%{y:.4f}",
    }
    return [mark] if model.edited else []


def _symbol(method: str) -> str:
    return _SYMBOLS[list(METHODS).index(method) % len(_SYMBOLS)]
