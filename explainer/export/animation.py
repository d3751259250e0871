"""The Build page's playback as one HTML file that plays offline."""

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from explainer.charts.build_progress import build_progress
from explainer.charts.build_scatter import build_scatter
from explainer.export.templates import render
from explainer.teaching.playback.cuts import Playback
from explainer.teaching.playback.growing_tree import snapshot_at
from explainer.teaching.playback.narration import narrate, over_budget

MAX_CUTS = 150


def animation_html(playback: Playback) -> str:
    """Each frame is a whole figure, since Plotly's own animations drop traces that appear later."""
    positions = [*range(min(playback.last, MAX_CUTS + 1)), playback.last]
    figures = [build_scatter(playback, position) for position in positions]
    return render(
        "animation.html",
        playback=playback,
        frames=[
            (narrate(playback, at), snapshot_at(playback, at), build_progress(playback, at))
            for at in positions
        ],
        figures=to_json_plotly(figures),  # it escapes "<", so no name can end the script
        warning=over_budget(playback),
        most_cuts=MAX_CUTS,
        plotly=get_plotlyjs(),
    )
