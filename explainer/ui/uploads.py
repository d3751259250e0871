"""The upload box."""

import gc
from collections.abc import Callable
from contextlib import suppress

import streamlit as st
from streamlit.typing import UploadedFile

from explainer.ui.refusals import try_change
from explainer.ui.visitors import visit

_UPLOADS = "uploads"


def upload_box(label: str, take: Callable[[UploadedFile], None], ending: str | None = None) -> None:
    """A box that is emptied after each file, so that the same one can be given again."""
    state = st.session_state
    key = f"upload_{state.get(_UPLOADS, 0)}_{label}"

    def take_if_room(file: UploadedFile) -> None:
        visit.require_room()
        take(file)

    def on_upload() -> None:
        # A click while the file is being read reports it again, as one that was deleted.
        if isinstance(file := state[key], UploadedFile):
            state[_UPLOADS] = state.get(_UPLOADS, 0) + 1
            _release_uploads()
            try_change(lambda: take_if_room(file))
            gc.collect()  # what the file replaces may be large

    st.file_uploader(label, ending, key=key, on_change=on_upload)


def _release_uploads() -> None:
    """Streamlit keeps every upload until the session ends, and has no public way to drop one.

    If this private call changes, uploads still work, and only hold their memory for longer.
    """
    with suppress(ImportError, AttributeError, TypeError):
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        if context := get_script_run_ctx():
            context.uploaded_file_mgr.remove_session_files(context.session_id)
