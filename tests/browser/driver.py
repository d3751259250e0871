"""Start the app and drive it in Chromium. The browser tests and a benchmark share this."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

FROM_CLONE = (sys.executable, "-m", "explainer")
PATIENCE_MS = 120_000
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


def find_chromium():
    names = [os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_app(command=FROM_CLONE, port=None, **popen):
    """Yield the address and the process of a freshly started app."""
    port = port or free_port()
    arguments = [*command, "--port", str(port), "--no-browser"]
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, **popen)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not _listening(port):
            assert process.poll() is None, "the app stopped while starting"
            assert time.monotonic() < deadline, "the app did not start"
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}", process
    finally:
        process.kill()
        process.wait()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def rows_in_colour(page):
    """How many rows the player draws as those of the cell."""
    shapes = page.locator(".player .charts .shown").evaluate("chart => chart.layout.shapes")
    return sum(shape["path"].count("M") for shape in shapes if shape.get("name") == "rows")


class Visitor:
    """One person's browser tab."""

    def __init__(self, browser, address, size=(1366, 768), theme="light"):
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(
            viewport=viewport, color_scheme=theme, reduced_motion="reduce"
        )
        self.page, self.address = self.context.new_page(), address
        self.page.set_default_timeout(PATIENCE_MS)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))

    @property
    def main(self):
        return self.page.get_by_test_id("stMain")

    @property
    def sidebar(self):
        return self.page.get_by_test_id("stSidebar")

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        self.main.locator("h1, h2").first.wait_for()
        self.settle()

    def go(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title, visible=True).click()
        self.page.wait_for_url(f"**/{title.lower()}*")
        self.settle()

    def click(self, name):
        self.page.get_by_role("button", name=name).first.click()
        self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self.settle()

    def choose(self, label, option):
        self.page.get_by_test_id("stSelectbox").filter(has_text=label).locator(
            "input"
        ).first.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def upload(self, path):
        """The app empties the box once it has read the file."""
        box = self.main.locator("input[type=file]").first.element_handle()
        box.set_input_files(path)
        self.page.wait_for_function("box => !box.isConnected", arg=box)
        self.settle()

    def set_k(self, k):
        field = self.sidebar.get_by_test_id("stNumberInputField").first
        field.fill(str(k))
        field.press("Enter")
        self.settle()

    def download(self, name, folder):
        with self.page.expect_download() as pending:
            self.page.get_by_role("button", name=name).first.click()
        path = folder / pending.value.suggested_filename
        pending.value.save_as(path)
        return path

    def settle(self):
        """Wait until the app has been idle for a moment, and check that nothing crashed."""
        self.page.evaluate("window.idleSince = performance.now()")
        self.page.wait_for_function(
            """() => {
                const idle = document.querySelector('[data-test-script-state="notRunning"]')
                    && !document.querySelector('[data-testid="stSkeleton"]');
                if (!idle) window.idleSince = performance.now();
                return performance.now() - window.idleSince > 600;
            }""",
            polling=25,
        )
        assert self.page.get_by_test_id("stException").count() == 0
