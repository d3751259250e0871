"""One server with sign-in, against an OpenID provider on loopback."""

import os
import re
import sys
import time
from types import SimpleNamespace

import pytest
from oidc_provider_mock import run_server_in_thread
from playwright.sync_api import expect

from explainer.samples import SAMPLES
from explainer.utils.paths import APP_HOME
from tests.browser.driver import PATIENCE_MS, Visitor, free_port, running_app

# The provider uses parts of Authlib that are deprecated.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

SECRETS = """
[auth]
redirect_uri = "http://127.0.0.1:{app}/oauth2callback"
cookie_secret = "known only to this test, and long enough for a key"
client_id = "explainer"
client_secret = "any"
server_metadata_url = "http://127.0.0.1:{provider}/.well-known/openid-configuration"
"""
KEEP_SOCKETS = """
window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); window.socket = this; }
}"""


@pytest.fixture
def server(browser, warm, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("server"), free_port()
    (folder / ".streamlit").mkdir()
    # With no time to reconnect, a dropped connection loses its session as a long sleep does.
    changes = {"PYTHONPATH": str(APP_HOME), "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "0"}
    command = (sys.executable, "-m", "tests.browser.watched_app")
    with run_server_in_thread() as provider:
        secrets = SECRETS.format(app=port, provider=provider.server_port)
        (folder / ".streamlit" / "secrets.toml").write_text(secrets)
        with running_app(command, port, cwd=folder, env=os.environ | changes) as (address, _):
            yield SimpleNamespace(address=address, folder=folder)


@pytest.fixture
def visitor(browser, server):
    person = Visitor(browser, server.address)
    # The provider's pages ask for a style sheet on the internet.
    person.context.route(re.compile(r"^https://"), lambda route: route.abort())
    person.context.add_init_script(KEEP_SOCKETS)
    yield person
    person.context.close()


def sign_in(visitor, name):
    visitor.page.get_by_role("button", name="Sign in").click()
    visitor.page.get_by_placeholder("sub").fill(name)
    visitor.page.get_by_role("button", name="Authorize").click()
    expect(visitor.sidebar).to_contain_text("Sign out")
    visitor.settle()


def upload(visitor, name):
    content = SAMPLES["Shoppers"].path.read_bytes()
    visitor.upload({"name": name, "mimeType": "text/csv", "buffer": content})
    expect(visitor.main).to_contain_text(name)


def in_memory(server, wanted):
    """Wait until `wanted` is true of the names of the tables that the server holds."""
    deadline = time.monotonic() + PATIENCE_MS / 4_000
    while not wanted(names := (server.folder / "tables").read_text().splitlines()):
        assert time.monotonic() < deadline, names
        time.sleep(0.1)


def test_work_comes_back_only_to_its_browser_and_user_and_is_then_freed(visitor, server):
    # A new server's first link is the one that Streamlit runs without app.py.
    visitor.page.goto(f"{server.address}/data?sample=Penguins&k=2")
    expect(visitor.main).to_have_text("Explainable k-meansSign in to use this app.Sign in")
    in_memory(server, lambda names: not names)
    sign_in(visitor, "owner")
    expect(visitor.main).to_contain_text("penguins.csv")  # the link leads on
    upload(visitor, "private.csv")

    visitor.page.evaluate("window.dropped = socket; socket.close()")
    visitor.page.wait_for_function("socket !== dropped && socket.readyState === WebSocket.OPEN")
    visitor.settle()
    visitor.click("Untick all")  # the first click after it counts
    expect(visitor.main).to_contain_text("private.csv: 300 rows, with 0 of 2 columns")
    visitor.click("Back to the suggested columns")
    # A tab that is left on one of these pages leaves functions behind in Streamlit.
    visitor.go("Build")
    visitor.open("share")
    expect(visitor.main).to_contain_text("private.csv: 2 segments")

    visitor.page.get_by_role("button", name="Sign out").click()
    visitor.page.get_by_role("button", name="End session").click()
    sign_in(visitor, "colleague")
    expect(visitor.main).to_contain_text("shoppers.csv")
    upload(visitor, "regretted.csv")
    visitor.click("Forget my data")
    visitor.click("Forget everything")
    expect(visitor.main).to_contain_text("shoppers.csv")
    assert "sample" not in visitor.page.url
    in_memory(server, lambda names: "regretted.csv" not in names and "private.csv" in names)

    visitor.page.close()
    (server.folder / "later").touch()
    in_memory(server, lambda names: not names)
