"""Load an instance on the Build page, or download it."""

from dataclasses import replace

import streamlit as st

from explainer.reading.reader import as_table
from explainer.settings import Choices
from explainer.study import Study
from explainer.teaching.instances.planted import WEIGHT_COLUMN
from explainer.teaching.instances.trials import RAW_DRAW, Spec
from explainer.ui import session
from explainer.utils.text import for_markdown

_ABOUT = "A hard instance from the Limits page."
_MANY_CELLS = 2_000_000


def show_export_buttons(spec: Spec) -> None:
    instance = spec.build()
    with st.container(key="extra_take", horizontal=True, vertical_alignment="center"):
        if st.button(
            "Load and play on Build",
            on_click=_load,
            args=(spec,),
            icon=":material/play_circle:",
            help="Make this instance the current data, on every page.",
            key="limits_load",
        ):
            st.switch_page("pages/build.py")
        st.download_button(
            "Download CSV",
            lambda: spec.build().csv(),
            f"{instance.name}.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
            help=f"It has {len(instance.X):,} rows, with {instance.d:,} features and a "
            f"`{WEIGHT_COLUMN}` column. Its first {instance.k:,} rows are the planted centers.",
        )
        if spec.cells > _MANY_CELLS:
            st.caption(f"With {spec.cells:,} cells, loading or downloading may take a minute.")
        own = session.own_source()
        if own is not None and own.about != _ABOUT:
            name = for_markdown(own.study.table.name)
            st.caption(f":material/warning: Loading replaces your own table, {name}.")


def _load(spec: Spec) -> None:
    with st.spinner("Loading the instance…", show_time=True):
        instance = spec.build()
        frame = instance.frame()
        table = replace(as_table(frame, dict.fromkeys(frame.columns, "number")), name=instance.name)
    source = session.DataSource(
        Study(table, planted=instance.centers_frame()),
        about=_ABOUT,
        choices=Choices(columns=instance.features, scale="none", weights=WEIGHT_COLUMN),
    )
    session.use_own_data(source, k=spec.k, delta=spec.delta, method=RAW_DRAW)
