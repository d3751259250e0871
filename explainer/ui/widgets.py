"""Pieces that several pages show in the same way."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from explainer.errors import InputError
from explainer.ui import session
from explainer.utils.memory import enough_memory
from explainer.utils.text import message_for_markdown

Item = TypeVar("Item")

_MIN_HEIGHT = 280  # in a shorter window, the page scrolls
_CHART_CONFIG = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"],
}


@contextmanager
def errors_as_messages() -> Iterator[None]:
    """Show an input error as a message, and continue with the rest of the page."""
    try:
        with enough_memory():
            yield
    except InputError as error:
        st.error(message_for_markdown(str(error)), icon=":material/error:")


def chart(figure: go.Figure, key: str, **options: Any) -> Any:
    """Draw a figure, in larger type when presenting."""
    if session.presenting():
        figure = go.Figure(figure)  # the original may be cached
        figure.update_layout(font_size=18, legend_font_size=17)
        figure.update_xaxes(title_font_size=18, tickfont_size=16)
        figure.update_yaxes(title_font_size=18, tickfont_size=16)
    return st.plotly_chart(figure, key=key, config=_CHART_CONFIG, **options)


def main_chart(figure: go.Figure, key: str) -> None:
    """Draw a figure in the height that the window has left."""
    with stretch_container(key):
        chart(figure, key, height="stretch")


def charts_side_by_side(widths: Sequence[int] = (1, 1), **figures: go.Figure) -> None:
    """Main charts in a row, each under its keyword as the key."""
    for column, (key, figure) in zip(st.columns(widths), figures.items(), strict=True):
        with column:
            main_chart(figure, key)


def stretch_container(key: str) -> DeltaGenerator:
    """A container for one element of height "stretch". stretch.css gives it the spare height."""
    return st.container(key=f"stretch_{key}", height=_MIN_HEIGHT, border=False)


def zoom_container(key: str) -> DeltaGenerator:
    """A container for text, which cannot stretch. app.css zooms it on a large screen."""
    return st.container(key=f"zoom_{key}")


def tree_diagram(dot: str) -> None:
    """A tree, zoomed like text as far as the page's width allows."""
    st.container(key="diagram", horizontal_alignment="center").graphviz_chart(dot)


def page_title(text: str) -> None:
    """It is hidden in presentation mode, where the menu shows the page's name."""
    st.container(key="page_title").title(text, anchor=False)


def present_button() -> None:
    """For a page that has no sidebar, where the switch would be."""
    st.container(key="extra_present", width="content").button(
        "Present",
        help="Presentation mode: large type, no footnotes.",
        on_click=st.session_state.update,
        args=({"present": True},),
        type="tertiary",
        icon=":material/present_to_all:",
    )


def fine_print(key: str, text: str) -> None:
    """A caption that is hidden in presentation mode."""
    st.container(key=f"extra_{key}").caption(text)


def control_row() -> DeltaGenerator:
    """Controls side by side, to leave the screen's height to the picture."""
    return st.container(horizontal=True, vertical_alignment="center", gap="medium")


def persistent(key: str) -> dict[str, Any]:
    """Arguments for a widget whose value is kept after a page switch."""
    return {"key": key, "persist_state": "session"}


def bound_to_url(key: str) -> dict[str, Any]:
    """Arguments for a widget whose value is kept in the page's address."""
    return {"key": key, "bind": "query-params"}


def sample_caption(shown: int, total: int, verb: str = "Showing") -> None:
    if shown < total:
        st.caption(f"{verb} a random sample of {shown:,} of the {total:,} rows.")


def with_progress(items: Iterable[Item], total: int, text: str) -> list[Item]:
    bar, done = st.progress(0.0, text), []
    for item in items:
        done.append(item)
        if len(done) % max(1, total // 20) == 0:
            bar.progress(min(1.0, len(done) / total), text)
    bar.empty()
    return done


def lazy_tabs(key: str, parts: Mapping[str, Callable[..., None]], *arguments: Any) -> None:
    """Tabs that compute only the open one, and keep its name in the page's address."""
    tabs = st.tabs(list(parts), on_change="rerun", **bound_to_url(key))
    for tab, show in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab, errors_as_messages():
                show(*arguments)


def merged_tabs(key: str, parts: Mapping[str, Sequence[str]]) -> None:
    """Call it before `lazy_tabs`. A link to a former tab opens the tab that has it as a part."""
    linked = st.query_params.get(key)
    for tab, names in parts.items():
        if linked in names and key not in st.session_state:  # later, the tabs own the parameter
            st.session_state[f"{key}_part"] = linked
            st.query_params[key] = tab
            st.rerun()


def linked_part(key: str) -> str | None:
    """The former tab that the visitor's link named."""
    return st.session_state.get(f"{key}_part")
