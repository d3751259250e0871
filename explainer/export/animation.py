"""A build as one HTML file that plays offline."""

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from explainer import palette
from explainer.charts.build_progress import build_progress
from explainer.charts.build_scatter import build_scatter
from explainer.charts.style import bare
from explainer.home import ASSETS
from explainer.playback.cuts import Playback
from explainer.playback.layout import lay_out
from explainer.playback.narration import narrate, over_budget

MOST_CUTS = 150


def animation_html(playback: Playback) -> str:
    """Each frame is a whole figure, since Plotly's own animations lose traces that come late."""
    positions = [*range(min(playback.last, MOST_CUTS + 1)), playback.last]
    figures = [
        [bare(build_scatter(playback, position)), bare(build_progress(playback, position))]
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
