"""Take docs/segments.png: `python -m docs.record_segments`. Needs Chromium."""

from pathlib import Path

from explainer.warmup import warm_up
from tests.browser.driver import Visitor, chromium, running_app


def main() -> None:
    warm_up()
    with chromium() as browser, running_app() as (address, _):
        visitor = Visitor(browser, address, (1366, 740))
        visitor.open("segments?sample=Customers&k=5&delta=0")
        visitor.page.screenshot(path=Path(__file__).with_name("segments.png"))


if __name__ == "__main__":
    main()
