"""The figures of the Segments and Share pages."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from explainer.charts.style import LEGEND_BESIDE, figure
from explainer.features.wording import feature_name, value_text
from explainer.model.prediction import Placement
from explainer.utils.arrays import Floats, Ints
from explainer.utils.palette import ACCENT, NEUTRAL, segment_colour
from explainer.utils.text import for_plotly, percent, shorten

_BINS = 40
_MAX_COLOURS = 12
_MAX_CATEGORIES = 15


def split_at(placement: Placement, node: int, labels: Sequence[str]) -> go.Figure:
    """How the question at `node` splits the rows that reach it."""
    tree, rows = placement.tree, placement.rows_under(node)
    feature = placement.preparation.features[tree.feature[node]]
    column, segments = feature.column, placement.segments[rows]
    cells = placement.parsed[[column]].iloc[rows]
    if feature.category is not None:
        return split_bars(feature.shown_name, cells[column], segments, feature.category, labels)
    threshold, blanks = float(tree.threshold[node]), bool(cells[column].hasnans)
    return split_histogram(
        feature.shown_name, feature.read(cells), segments, threshold, labels, blanks
    )


def split_histogram(
    column: str,
    values: Floats,
    segments: Ints,
    threshold: float,
    labels: Sequence[str],
    filled: bool = False,
) -> go.Figure:
    """Rows by value and segment. The threshold is a bin's edge, so no bar crosses it."""
    low, high = np.quantile(values, [0.005, 0.995], method="nearest")
    step = (max(high, threshold) / _BINS - min(low, threshold) / _BINS) or 1.0
    if np.all(values[:1_000] % 1 == 0):
        step = float(np.ceil(step))  # so that every bar covers equally many whole numbers
    bins = np.ceil((np.clip(values, low, high) - threshold) / step)
    bins = np.where(values > threshold, np.maximum(bins, 1), np.minimum(bins, 0))
    present, codes = np.unique(bins, return_inverse=True)
    bars = _stacks(threshold + (present - 0.5) * step, codes, segments, labels, width=step)
    remarks = ["blanks count as the median"] * filled
    if values.min() < low or values.max() > high:
        remarks.append("the end bars include the extremes")
    title = for_plotly(shorten(feature_name(column), 40))
    if remarks:
        title += f" ({'; '.join(remarks)})"
    chart = figure(bars, title, "Rows", 300, barmode="stack")
    chart.add_vline(threshold, line={"color": ACCENT, "width": 2})
    chart.add_annotation(
        x=threshold,
        y=1,
        yref="paper",
        yanchor="bottom",
        text=f"Yes ← {value_text(threshold)} → No",
        font={"color": ACCENT},
        showarrow=False,
    )
    return _legend_aside(chart)


def split_bars(
    column: str, values: pd.Series, segments: Ints, asked: str, labels: Sequence[str]
) -> go.Figure:
    """Rows by category and segment, with the category that the question asks about first."""
    common = values.value_counts().loc[lambda rows: rows > 0].index[:_MAX_CATEGORIES]
    shown = list(dict.fromkeys([asked, *common]))
    codes = pd.Index(shown).get_indexer(values)
    codes = np.where(codes < 0, len(shown), codes)
    ticks = [for_plotly(shorten(name, 20)) for name in shown] + ["blank or other"]
    chart = figure(
        _stacks(np.arange(codes.max() + 1), codes, segments, labels, width=0.8),
        for_plotly(shorten(feature_name(column), 60)),
        "Rows",
        300,
        barmode="stack",
        xaxis={"tickvals": list(range(len(ticks))), "ticktext": ticks},
    )
    chart.add_vline(0.5, line={"color": ACCENT, "width": 2})
    return _legend_aside(chart)


def reliance_bars(reliance: Sequence[tuple[str, float]]) -> go.Figure:
    columns, shares = zip(*reliance, strict=True)
    return _share_chart([_share_bars(shares, NEUTRAL)], columns)


def then_and_now(shares: pd.DataFrame, labels: Sequence[str]) -> go.Figure:
    """`shares` is indexed by segment number. Grey is the share when fitted, and colour is now."""
    colours = [segment_colour(number - 1) for number in shares.index]
    bars = [
        _share_bars(shares["then"], NEUTRAL, "fitted "),
        _share_bars(shares["now"], colours, "now "),
    ]
    return _share_chart(bars, [labels[number - 1] for number in shares.index])


def _stacks(
    positions: np.ndarray, codes: Ints, segments: Ints, labels: Sequence[str], width: float
) -> list[go.Bar]:
    sizes = np.bincount(segments)
    largest = np.argsort(-sizes, kind="stable")[:_MAX_COLOURS]
    coloured = np.sort(largest[sizes[largest] > 0])
    groups = [(labels[n - 1], segment_colour(n - 1), segments == n) for n in coloured]
    if (rest := ~np.isin(segments, coloured)).any():
        groups.append(("Other segments", NEUTRAL, rest))
    return [
        go.Bar(
            x=positions,
            y=np.bincount(codes[rows], minlength=len(positions)),
            width=width,
            name=for_plotly(shorten(name, 34)),
            marker={"color": colour, "line": {"width": 0}},
            hovertemplate="%{y:,} rows",
        )
        for name, colour, rows in groups
    ]


def _legend_aside(chart: go.Figure) -> go.Figure:
    legend = LEGEND_BESIDE | {"traceorder": "normal"}
    return chart.update_layout(legend=legend, margin_t=28, showlegend=True)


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
