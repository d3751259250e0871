"""Streamlit can read cookies but not set them, so a script in the page does."""

from urllib.parse import quote

import streamlit as st


def set_cookie(name: str, value: str, seconds: int) -> None:
    cookie = f"{name}={quote(value, safe='')}; Max-Age={seconds}; Path=/; SameSite=Lax"
    secure = '(location.protocol === "https:" ? "; Secure" : "")'
    st.container(key=f"cookie_{name}").html(
        f'<script>document.cookie = "{cookie}" + {secure}</script>', unsafe_allow_javascript=True
    )
