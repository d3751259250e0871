"""A Plotly chart that changes in place.

`st.plotly_chart` makes a new element for each new figure and draws it two or three times,
which flashes and takes about a second per step.
"""

from functools import cache

import streamlit as st
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from explainer.charts.plane import PlainFigure
from explainer.utils.paths import ASSETS

_ANNOUNCE = """
window.explainerPlotly = window.Plotly;
dispatchEvent(new Event("explainer-plotly"));
export default () => {};
"""


def load_plotly() -> None:
    """Call it outside any fragment, so that the library is not sent again with each step."""
    with st.container(key="plotly_library"):
        st.components.v2.component("plotly_library", js=_library())()


def live_chart(figure: PlainFigure, key: str) -> None:
    """build.css sets the height, by the key."""
    draw = st.components.v2.component(
        "live_chart", html='<div class="live-chart"></div>', js=_script(), isolate_styles=False
    )
    draw(data=to_json_plotly(figure), key=key)


@cache
def _library() -> str:
    """Starting Plotly takes a second, so use Streamlit's copy if a page has loaded it."""
    return f"if (!window.Plotly) {{\n{get_plotlyjs()}\n}}{_ANNOUNCE}"


@cache
def _script() -> str:
    return (ASSETS / "live_chart.js").read_text(encoding="utf-8")
