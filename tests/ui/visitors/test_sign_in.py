import pytest
import streamlit as st
from streamlit.runtime.secrets import Secrets

from explainer.ui.navigation import PAGES
from tests.ui.actions import plain

APP = '[auth]\nredirect_uri = "r"\ncookie_secret = "s"\n'
PROVIDER = 'client_id = "a"\nclient_secret = "b"\nserver_metadata_url = "c"\n'


@pytest.fixture
def with_secrets(open_page, tmp_path, monkeypatch):
    """Open a page of an app whose secrets.toml has this text."""
    path, usual = tmp_path / "secrets.toml", st.get_option

    def option(name):
        return [str(path)] if name == "secrets.files" else usual(name)

    monkeypatch.setattr("streamlit.config.get_option", option)
    monkeypatch.setattr(st, "get_option", option)
    monkeypatch.setattr(st, "secrets", Secrets())
    monkeypatch.setattr(Secrets, "_maybe_install_file_watchers", lambda self: None)

    def open_(text, page="data"):
        path.write_text(text)
        return open_page(page)

    return open_


def test_every_page_shows_only_the_way_in(with_secrets):
    for page in PAGES:
        app = with_secrets(APP + PROVIDER, page)
        assert [button.label for button in app.button] == ["Sign in"]
        assert [text.value for text in app.markdown] == ["Sign in to use this app."]
        assert not app.sidebar.children


def test_each_named_provider_has_a_button(with_secrets):
    app = with_secrets(f"{APP}[auth.google]\n{PROVIDER}[auth.okta]\n{PROVIDER}")
    assert [button.label for button in app.button] == ["Sign in with Google", "Sign in with Okta"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (APP + 'client_id = "a', "cannot be read"),
        (APP + 'client_id = "a"', "lacks client_secret, server_metadata_url"),
        ("[auth]", "lacks redirect_uri, cookie_secret, client_id"),
    ],
)
def test_a_mistake_in_the_secrets_closes_the_app(with_secrets, text, reason):
    app = with_secrets(text)
    assert reason in plain(app.error[0].value)
    assert not app.button
    assert not app.sidebar.children
