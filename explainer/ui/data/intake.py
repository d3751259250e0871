"""Taking in a table. Whatever fails, the previous work stays in place."""

import gc
from collections.abc import Callable
from pathlib import PurePath

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from explainer.errors import InputError
from explainer.export.model_file import load
from explainer.samples import SAMPLES
from explainer.text import for_markdown
from explainer.ui import session, sidebar

_PROBLEM, _UPLOADS = "intake_problem", "uploads"


def show_intake() -> None:
    if st.session_state.pop("model_arrived", False):
        st.switch_page("pages/segments.py")
    st.file_uploader(
        "Upload a table: CSV, Excel, ODS or Parquet. A saved model opens here too.",
        key=_uploader_key(),
        on_change=attempt,
        args=(_take_upload,),
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.popover("Paste cells"), st.form("paste", clear_on_submit=True, border=False):
            st.text_area(
                "Cells copied from a spreadsheet, with the header row", key="pasted", width=420
            )
            st.form_submit_button("Use these cells", on_click=attempt, args=(_take_pasted,))
        st.caption("or try", width="content")
        for name, sample in SAMPLES.items():
            st.button(name, help=sample.about, on_click=_take_sample, args=(name,))


def attempt(change: Callable[[], None]) -> None:
    """Run a change to the table from a callback, and keep its refusal for `show_refusal`."""
    try:
        with st.spinner("Reading…", show_time=True):
            change()
    except InputError as error:
        st.session_state[_PROBLEM] = str(error)
    except MemoryError:
        st.session_state[_PROBLEM] = "The file needs more memory than there is. Try a part of it."


def show_refusal() -> None:
    if problem := st.session_state.pop(_PROBLEM, None):
        st.error(
            f"{for_markdown(problem)} Your previous table is unchanged.", icon=":material/error:"
        )


def _uploader_key() -> str:
    return f"upload_{st.session_state.get(_UPLOADS, 0)}"


def _take_upload() -> None:
    upload = st.session_state[_uploader_key()]
    if upload is None:
        return
    # A new key empties the uploader. Streamlit would keep the old files until the session ends.
    st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_session_files(context.session_id)
    if PurePath(upload.name).suffix.lower() == ".json":
        session.open_model(load(upload))
        st.session_state["model_arrived"] = True
    else:
        session.use_own_data(session.Source.read(upload.getvalue(), upload.name))
        gc.collect()  # the table that this one replaces may be large


def _take_pasted() -> None:
    cells = st.session_state["pasted"].encode(errors="replace")
    session.use_own_data(session.Source.read(cells, "pasted cells"))


def _take_sample(name: str) -> None:
    st.session_state["sample"] = name
    sidebar.start_sample()
