"""The Build page's player and one story, as an HTML file that plays offline."""

from plotly.offline import get_plotlyjs

from explainer.charts.build_story import story_json
from explainer.export.scripts import asset_text, linked, styles
from explainer.export.templates import render
from explainer.teaching.playback.story import Story


def animation_html(story: Story) -> str:
    return render(
        "animation.html",
        title=story.title,
        story=story_json(story),
        plotly=get_plotlyjs(),
        player=linked("player", "player.js"),
        graphviz=asset_text("vendor/viz-global.js"),
        licences=asset_text("vendor/LICENSES.txt"),
        markup=asset_text("player/player.html"),
        styles=styles("player"),
    )
