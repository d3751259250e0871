"""A build as one HTML file that plays offline."""

from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from explainer import palette
from explainer.charts.build_progress import build_progress
from explainer.charts.build_scatter import build_scatter
from explainer.home import ASSETS
from explainer.playback.cuts import Playback
from explainer.playback.layout import lay_out
from explainer.playback.narration import narrate, over_budget

MOST_CUTS = 150


def animation_html(playback: Playback) -> str:
    """Each frame is a whole figure, since Plotly's own animations lose traces that come late."""
    positions = [*range(min(playback.last, MOST_CUTS + 1)), playback.last]
    figures = [
        [_bare(build_scatter(playback, position)), _bare(build_progress(playback, position))]
        for position in positions
    ]
    templates = Environment(
        loader=FileSystemLoader(ASSETS / "templates"), autoescape=True, undefined=StrictUndefined
    )
    return templates.get_template("animation.html").render(
        playback=playback,
        frames=[
            (narrate(playback, position), lay_out(playback, position)) for position in positions
        ],
        figures=to_json_plotly(figures),  # it escapes "<", so no name can end the script
        warning=over_budget(playback),
        most_cuts=MOST_CUTS,
        palette=palette,
        plotly=get_plotlyjs(),
    )


def _bare(figure: go.Figure) -> dict[str, Any]:
    """Without the theme, whose colours only the app can fill in, and sized by the page."""
    plain = figure.to_dict()
    for key in ("template", "height"):
        plain["layout"].pop(key, None)
    plain["layout"]["font"] = {"size": 15, "family": "system-ui, sans-serif"}
    return plain
