"""Record the README's animation, docs/build.gif: `python -m docs.record_build`. Needs Chromium."""

import io
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from tests.browser.driver import PATIENCE_MS, Visitor, chromium, running_app

_SIZE = {"width": 1040, "height": 600}
_TITLE_HEIGHT = 46
_FRAME_MS, _LAST_FRAME_MS, _COLOURS = 80, 4_000, 255
_SPEED_AFTER_FIRST_CUT = "2"

# The page's clock moves its timers, but not its animations.
_ADVANCE = """milliseconds => {
    for (const animation of document.getAnimations()) {
        const time = (animation.playState === "paused" ? animation.currentTime : 0) + milliseconds;
        animation.pause();
        if (time < animation.effect.getComputedTiming().endTime) animation.currentTime = time;
        else animation.finish();
    }
}"""


def frames(page: Page) -> Iterator[Image.Image]:
    """Time stands still between frames, so a slow machine records the same film."""
    player, counter = page.locator(".player"), page.locator(".counter")
    below_title = {"x": 0, "y": _TITLE_HEIGHT, **_SIZE}  # it is trimmed to the window
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    page.keyboard.press("Space")
    frames_at_end = 0
    while frames_at_end < 10:  # the view glides back to the whole table
        page.clock.run_for(_FRAME_MS)
        page.evaluate(_ADVANCE, _FRAME_MS)
        yield Image.open(io.BytesIO(page.screenshot(clip=below_title))).convert("RGB")
        if player.get_attribute("data-step") == "2":
            page.get_by_label("Speed").select_option(_SPEED_AFTER_FIRST_CUT)
        frames_at_end += counter.text_content() == "End"


def save(film: list[Image.Image], path: Path) -> None:
    """With one palette and no dithering, a frame stores only the pixels that changed."""
    samples, (width, height) = [*film[:: len(film) // 8], film[-1]], film[0].size
    sheet = Image.new("RGB", (width, height * len(samples)))
    for place, frame in enumerate(samples):
        sheet.paste(frame, (0, height * place))
    palette = sheet.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in film)
    durations = [_FRAME_MS] * len(rest) + [_LAST_FRAME_MS]
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)


def main() -> None:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        with running_app() as (address, _):
            visitor = Visitor(browser, address)
            visitor.open("build")
            # On a first start, the last frame lacks the search's price until that is compiled.
            visitor.sidebar.get_by_test_id("stAlert").wait_for(state="detached", timeout=0)
            visitor.settle()
            animation = visitor.download("Download as an animation", Path(folder))
            visitor.context.close()
        page = browser.new_page(viewport=_SIZE, color_scheme="light")
        page.set_default_timeout(PATIENCE_MS)
        page.clock.install()
        page.goto(animation.as_uri())
        page.locator(".player .shown .xtitle").wait_for()
        save(list(frames(page)), Path(__file__).with_name("build.gif"))


if __name__ == "__main__":
    main()
