"""Large scripts for the app's own components, which the app serves itself.

Each is an element that never changes, so the browser caches it. As part of a component's own
script, it would be sent again with every change of that component's data.
"""

from functools import cache

import streamlit as st
from plotly.offline import get_plotlyjs

# A library and the component that needs it may start in either order.
_REGISTRY = """
const librarySlot = name => (window.explainerLibraries ??= {})[name] ??= (() => {
  const slot = {};
  slot.promise = new Promise(resolve => { slot.resolve = resolve; });
  return slot;
})();
const explainerLibrary = name => librarySlot(name).promise;
"""


def with_libraries(script: str) -> str:
    """A component's script, in which `await explainerLibrary(name)` gives a loaded library."""
    return _REGISTRY + script


def load_library(name: str, value: str, setup: str = "") -> None:
    """Run `setup`, and offer the expression `value`. Call it once a page, outside any fragment."""
    with st.container(key=f"library_{name}"):
        st.components.v2.component(f"library_{name}", js=_offer(name, value, setup))()


def load_plotly() -> None:
    load_library("plotly", "window.Plotly", _plotly())


@cache
def _offer(name: str, value: str, setup: str) -> str:
    offer = f'librarySlot("{name}").resolve({value});\nexport default () => {{}};'
    return f"{setup}\n{with_libraries(offer)}"


@cache
def _plotly() -> str:
    """Starting Plotly takes a second, so use Streamlit's copy if a page has loaded it."""
    return f"if (!window.Plotly) {{\n{get_plotlyjs()}\n}}"
