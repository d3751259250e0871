"""Upload, paste or pick a table. If that fails, the previous work is kept."""

import re
from pathlib import PurePath

import streamlit as st
from streamlit.typing import UploadedFile

from explainer.model.json_file import FORMAT, read_model_file
from explainer.samples import SAMPLES
from explainer.ui import session, sidebar
from explainer.ui.refusals import show_refusal, try_change
from explainer.ui.uploads import upload_box
from explainer.ui.visitors import visit


def show_intake() -> None:
    if st.session_state.pop("model_arrived", False):
        st.switch_page("pages/segments.py")
    formats = "CSV, Excel, ODS, Parquet, JSON, SPSS, Stata or SAS"
    upload_box(f"Upload a table ({formats}) or a saved model", _take)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="samples"):
        with st.popover("Paste cells"), st.form("paste", clear_on_submit=True, border=False):
            st.text_area(
                "Cells copied from a spreadsheet, with the header row", key="pasted", width=420
            )
            st.form_submit_button("Use these cells", on_click=try_change, args=(_take_pasted,))
        st.caption("or try", width="content")
        for name, sample in SAMPLES.items():
            st.button(name, help=sample.about, on_click=_take_sample, args=(name,))
    show_refusal()


def _take(upload: UploadedFile) -> None:
    is_json = PurePath(upload.name).suffix.lower() == ".json"
    if is_json and re.search(rf'"format"\s*:\s*"{FORMAT}"'.encode(), upload.getvalue()):
        session.open_model(read_model_file(upload))
        st.session_state["model_arrived"] = True
    else:
        session.use_own_data(session.DataSource.read(upload.getvalue(), upload.name))


def _take_pasted() -> None:
    visit.require_room()
    cells = st.session_state["pasted"].encode(errors="replace")
    session.use_own_data(session.DataSource.read(cells, "pasted cells"))


def _take_sample(name: str) -> None:
    st.session_state["sample"] = name
    sidebar.start_sample()
