"""How long a person waits in the browser, and whether the server's memory levels off."""

import argparse
import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import Browser
from sklearn.datasets import make_blobs

from explainer.utils.paths import APP_HOME
from explainer.warmup import warm_up
from tests.browser.driver import Visitor, chromium, running_app

Row = tuple[str, float, float]  # what, seconds, target

# Presses Next, or moves the scrubber, and resolves once the step has been painted.
_TIMED_STEP = """async step => {
    const scrubber = document.querySelector('.player .scrubber');
    const start = performance.now();
    if (step === null) document.querySelector('.player .next').click();
    else Object.assign(scrubber, {value: step}).dispatchEvent(new Event('input'));
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - start;
}"""
_RUNS = {
    "300 rows, 2 features, k = 5": "build?step=0",
    "2,000 rows, k = 12": "build?sample=Customers&k=12&step=0",
    "2,000 rows, k = 81": "build?sample=Customers&k=81&effort=quick&step=0",
}
_STEP_TARGET_MS, _MOST_STEPS = 50, 25
# A locator's own waiting looks only every half second.
_SHOWS = "text => document.body?.textContent.includes(text)"
_STATE = '[data-test-script-state="{}"]'


def write_blobs(path: Path, rows: int, seed: int = 0) -> Path:
    X, _ = make_blobs(rows, 20, centers=16, cluster_std=5, random_state=seed)
    pd.DataFrame(X.round(4)).add_prefix("x").to_csv(path, index=False)
    return path


def seconds_after(visitor: Visitor, act: Callable[[], None], text: str = "") -> tuple[float, float]:
    """Until the page shows the text, and until it is idle. The caveats come in between."""
    start = time.perf_counter()
    act()
    visitor.page.wait_for_function(f"document.querySelector('{_STATE.format('running')}')")
    visitor.page.wait_for_function(_SHOWS, arg=text, polling=20)
    shown = time.perf_counter() - start
    visitor.page.wait_for_function(f"document.querySelector('{_STATE.format('notRunning')}')")
    idle = time.perf_counter() - start
    visitor.settle()
    return shown, idle


def at_ten_thousand_rows(visitor: Visitor, folder: Path) -> Iterator[Row]:
    visitor.upload(write_blobs(folder / "small.csv", 10_000))
    visitor.go("Segments")
    field = visitor.sidebar.get_by_test_id("stNumberInputField").first
    times = []
    for k in range(6, 11):
        field.fill(str(k))
        times.append(
            seconds_after(visitor, partial(field.press, "Enter"), f"{k} segments, defined")
        )
    shown, idle = np.max(times, axis=0)
    yield "Change of k, 10,000 rows (slowest of k = 6 to 10), until the headline", shown, 2
    yield "The same, until the page is idle", idle, 2
    slider = visitor.sidebar.get_by_role("slider")
    idle = max(seconds_after(visitor, partial(slider.press, key))[1] for key in ("End", "Home"))
    yield "Change of δ, 10,000 rows, k = 10 (slower of δ = 1 and 0), until idle", idle, 2


def at_a_million_rows(visitor: Visitor, folder: Path) -> Iterator[Row]:
    path = write_blobs(folder / "large.csv", 1_000_000)
    visitor.open("data?k=16")
    start = time.perf_counter()
    visitor.main.locator("input[type=file]").set_input_files(path)
    visitor.main.get_by_text("1,000,000 rows").wait_for()
    visitor.page.get_by_test_id("stTopNavLink").filter(has_text="Segments", visible=True).click()
    visitor.page.get_by_label("Name of segment 1", exact=True).wait_for()
    yield "Upload of 1,000,000 rows to the Segments page, k = 16", time.perf_counter() - start, 20


def seconds_to_import() -> float:
    """Shows the machine's speed. No start can be faster than this."""
    start = time.perf_counter()
    libraries = "import streamlit, pandas, sklearn.cluster, numba"
    subprocess.run([sys.executable, "-c", libraries], check=True)
    return time.perf_counter() - start


def waits(browser: Browser, folder: Path) -> None:
    print("| wait | seconds | target | ratio |\n|---|--:|--:|--:|")
    print(f"| Importing the libraries alone, for scale | {seconds_to_import():.2f} | | |")
    visitor = Visitor(browser, "")
    visitor.page.wait_for_timeout(2_000)  # opening a window is the browser's work, not the app's
    start = time.perf_counter()
    with running_app() as (visitor.address, _):
        visitor.page.goto(visitor.address)
        visitor.page.wait_for_function(_SHOWS, arg="structure that k-means finds", polling=20)
        first = [("First result, from typing the command", time.perf_counter() - start, 6.0)]
        visitor.settle()
        later = (at_ten_thousand_rows(visitor, folder), at_a_million_rows(visitor, folder))
        for what, seconds, target in chain(first, *later):
            print(f"| {what} | {seconds:.2f} | {target:g} | {seconds / target:.2f} |", flush=True)
        visitor.context.close()


def timed_steps(visitor: Visitor, targets: list[int | None]) -> tuple[list[float], list[float]]:
    """Milliseconds by the clock, and of processor time on the page's own thread."""
    tools = visitor.context.new_cdp_session(visitor.page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy() -> float:
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return 1000 * next(m["value"] for m in metrics if m["name"] == "TaskDuration")

    clock, processor = [], []
    for target in targets:
        visitor.page.wait_for_timeout(400)
        before = busy()
        clock.append(visitor.page.evaluate(_TIMED_STEP, target))
        processor.append(busy() - before)
    return clock, processor


def steps(browser: Browser, folder: Path) -> None:
    """The visitor asks for reduced motion, so each step is drawn whole at once."""
    print("\n| run | move | median ms | slowest | processor, median | median ÷ target |")
    print("|---|---|--:|--:|--:|--:|")
    with running_app() as (address, _):
        visitor = Visitor(browser, address, (1440, 900))
        for name, link in _RUNS.items():
            visitor.open(link)
            visitor.page.locator(".player .shown .xtitle").wait_for()
            last = int(visitor.page.locator(".player .scrubber").get_attribute("max"))
            jumps = np.random.default_rng(0).permutation(last + 1)[:_MOST_STEPS].tolist()
            for move, targets in {"Next": [None] * min(last, _MOST_STEPS), "jump": jumps}.items():
                clock, processor = timed_steps(visitor, targets)
                median = statistics.median(clock)
                times = f"{median:.0f} | {max(clock):.0f} | {statistics.median(processor):.0f}"
                print(f"| {name} | {move} | {times} | {median / _STEP_TARGET_MS:.2f} |", flush=True)
        visitor.context.close()


def memory(browser: Browser, folder: Path) -> None:
    print("\n| uploads of 50,000 × 20 | server memory, MB | of that at the tenth |\n|--:|--:|--:|")
    with running_app() as (address, process):
        visitor, resident = Visitor(browser, address), []
        visitor.open("data?effort=quick")
        for number in range(1, 51):
            visitor.upload(write_blobs(folder / "again.csv", 50_000, seed=number))
            if number % 10 == 0:
                resident.append(psutil.Process(process.pid).memory_info().rss / 1e6)
                print(
                    f"| {number} | {resident[-1]:.0f} | {resident[-1] / resident[0]:.2f} |",
                    flush=True,
                )


def main() -> None:
    parts = {part.__name__: part for part in (waits, steps, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts), help="run one table")
    only = parser.parse_args().only
    # A warm start finds the kernels and Python's byte code on disk.
    warm_up()
    compileall.compile_dir(APP_HOME / "explainer", quiet=1)
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for name in [only] if only else parts:
            parts[name](browser, Path(folder))


if __name__ == "__main__":
    main()
