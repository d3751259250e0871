"""The controls that choose an instance."""

import streamlit as st

from explainer.settings import MAX_SEED
from explainer.teaching.instances import sweeps
from explainer.teaching.instances.lower_bound import LowerBoundInstance, grid_dimension
from explainer.teaching.instances.trials import LowerBoundSpec
from explainer.ui.widgets import persistent
from explainer.utils.text import count

SLIDER_WIDTH = 250


def gap_slider(grid: LowerBoundInstance) -> int:
    return st.select_slider(
        "Cut on feature 1 at",
        range(grid.steps),
        grid.steps // 2,
        format_func=lambda gap: f"{(gap + 0.5) * grid.epsilon:.3f}",
        key=f"limits_gap_{grid.steps}",
    )


def seed_input(key: str) -> int:
    return st.number_input(
        "Seed", 0, MAX_SEED, help="Each seed gives a different instance.", **persistent(key)
    )


def chosen_grid() -> LowerBoundSpec:
    k = st.select_slider(
        "Centers (k)",
        sweeps.GRID_KS,
        sweeps.FIRST_GRID.k,
        width=SLIDER_WIDTH,
        **persistent("limits_k"),
    )
    delta = st.select_slider(
        "Extra leaves (δ)",
        sweeps.grid_deltas(k),
        sweeps.FIRST_GRID.delta,
        help="The grid's step ε is about 50δ/⌈ln k⌉, so δ must be small.",
        width=SLIDER_WIDTH,
        **persistent("limits_delta"),
    )
    with st.popover("More"):
        dimension = st.radio(
            "Features (d)",
            ("small", "paper"),
            format_func={"small": "Few", "paper": "As in the paper"}.get,
            captions=[count(grid_dimension(k, name), "feature") for name in ("small", "paper")],
            **persistent("limits_dimension"),
        )
        seed = seed_input("limits_seed")
    return LowerBoundSpec(k, delta, dimension, seed)
