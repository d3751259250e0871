import os

import pytest

from tests.browser.driver import FROM_CLONE, Visitor, chromium, find_chromium, running_app


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        reason = "no Chromium on PATH; install it, or set CHROMIUM to its path"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    with chromium() as instance:
        yield instance


@pytest.fixture(scope="session")
def address(browser, warm, tmp_path_factory):
    """Set EXPLAINER to the path of an installed `explainer` to test that in place of the clone."""
    command = [os.environ["EXPLAINER"]] if "EXPLAINER" in os.environ else FROM_CLONE
    with running_app(command, cwd=tmp_path_factory.mktemp("elsewhere")) as (url, _):
        yield url


@pytest.fixture
def visitor(browser, address):
    person = Visitor(browser, address)
    yield person
    person.context.close()
    outside = [url for url in person.requests if url.startswith("http") and address not in url]
    assert outside == []
