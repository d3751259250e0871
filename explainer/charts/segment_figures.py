"""The figures of the Segments and Share pages."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from explainer.charts.style import figure
from explainer.model.record import Model
from explainer.utils.palette import NEUTRAL
from explainer.utils.text import for_plotly, percent, shorten


def reliance_bars(reliance: Sequence[tuple[str, float]]) -> go.Figure:
    columns, shares = zip(*reliance, strict=True)
    return _share_chart([_share_bars(shares, NEUTRAL)], columns)


def then_and_now(shares: pd.DataFrame, labels: Sequence[str], model: Model) -> go.Figure:
    """`shares` is indexed by segment number. Grey is the share when fitted, and colour is now."""
    colours = [model.colour(number - 1) for number in shares.index]
    bars = [
        _share_bars(shares["then"], NEUTRAL, "fitted "),
        _share_bars(shares["now"], colours, "now "),
    ]
    return _share_chart(bars, [labels[number - 1] for number in shares.index])


def _share_bars(shares: Sequence[float], colour: str | list[str], prefix: str = "") -> go.Bar:
    return go.Bar(
        x=list(shares),
        y=list(range(len(shares))),
        orientation="h",
        marker_color=colour,
        text=[prefix + percent(share) for share in shares],
        textposition="outside",
        constraintext="none",
        cliponaxis=False,
        hoverinfo="skip",
    )


def _share_chart(bars: list[go.Bar], names: Sequence[str]) -> go.Figure:
    # Bars sit at numbers, since Plotly would merge names that look alike once shortened.
    ticks = [for_plotly(shorten(name, 40)) for name in names]
    return figure(
        bars,
        height=30 + len(names) * (10 + 18 * len(bars)),
        showlegend=False,
        xaxis={"visible": False, "range": [0, 1.25 * max(max(bar.x) for bar in bars)]},
        yaxis={
            "tickvals": list(range(len(names))),
            "ticktext": ticks,
            "autorange": "reversed",
            "showgrid": False,
        },
    )
