"""Cutting, dragging and painting, with a finger on an upright tablet and with a mouse."""

import re

from playwright.sync_api import expect


def point(locator, x=0.5, y=0.5):
    box = locator.bounding_box()
    return {"x": box["x"] + x * box["width"], "y": box["y"] + (1 - y) * box["height"]}


def test_a_finger_cuts_drags_and_paints(visitor):
    page, screen = visitor.page, visitor.context.new_cdp_session(visitor.page)
    page.set_viewport_size({"width": 768, "height": 1024})
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    visitor.open("build?play=Your+turn&k=3&effort=quick")
    plot, cut = page.locator(".board-layer").first, page.get_by_role("slider", name="Cut")
    center, dots = page.get_by_role("button", name="Center 1"), page.locator(".board-plot .point")
    price = visitor.main.get_by_test_id("stMetricValue").first

    def touch(kind, *points):
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    def swipe(start, end):
        touch("Start", start)
        touch("Move", end)
        promised = page.locator(".board-tip").first.text_content().rpartition(" ")[2]
        touch("End")
        return promised

    expect(center).to_be_visible()
    expect(price).to_have_text(swipe(point(plot, 0.9, 0.9), point(plot, 0.4, 0.95)))
    assert abs(point(cut)["x"] - point(plot, 0.4)["x"]) < 4
    before = price.text_content()
    expect(price).to_have_text(swipe(point(cut, y=0.95), point(plot, 0.7, 0.95)))
    assert price.text_content() != before

    swipe(point(center), point(plot, 0.1, 0.1))
    visitor.settle()
    assert abs(point(center)["y"] - point(plot, y=0.1)["y"]) < 2

    visitor.main.get_by_text("Paint", exact=False).first.click()
    expect(plot).to_have_attribute("data-tool", "paint")
    swipe(point(plot, 0.45, 0.85), point(plot, 0.55, 0.85))
    expect(dots).to_have_count(300 + 10)


def test_the_lesson_follows_a_drag_before_it_ends_and_takes_the_arrow_keys(visitor):
    visitor.open("lesson?lesson=4")
    mouse, cut = visitor.page.mouse, visitor.page.get_by_role("slider", name="Cut")
    sentence = visitor.main.get_by_text(re.compile("This cut separates"))
    expect(cut).to_be_in_viewport(ratio=1)
    before, start = sentence.text_content(), point(cut)
    mouse.move(**start)
    mouse.down()
    mouse.move(start["x"] + 120, start["y"], steps=4)
    expect(sentence).not_to_have_text(before)
    mouse.up()
    place = int(cut.get_attribute("aria-valuenow"))
    cut.press("ArrowLeft")
    cut.press("ArrowLeft")
    visitor.settle()
    expect(cut).to_have_attribute("aria-valuenow", str(place - 2))
