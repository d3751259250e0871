"""A Plotly chart that changes in place.

`st.plotly_chart` makes a new element for each new figure and draws it two or three times,
which flashes and takes about a second per step.
"""

from functools import cache

import streamlit as st
from plotly.io.json import to_json_plotly

from explainer.charts.plane import PlainFigure
from explainer.ui.browser_code import with_libraries
from explainer.utils.paths import ASSETS


def live_chart(figure: PlainFigure, key: str) -> None:
    """build.css sets the height, by the key."""
    draw = st.components.v2.component(
        "live_chart", html='<div class="live-chart"></div>', js=_script(), isolate_styles=False
    )
    draw(data=to_json_plotly(figure), key=key)


@cache
def _script() -> str:
    return with_libraries((ASSETS / "live_chart.js").read_text(encoding="utf-8"))
