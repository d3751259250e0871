import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from explainer.samples import SAMPLES
from explainer.utils.paths import ASSETS
from tests.browser.driver import Visitor, rows_in_colour, running_app


def narration(visitor):
    return visitor.page.locator(".player .sentence")


def test_upload_move_k_and_delta_play_and_see_a_strip(visitor):
    visitor.open()
    visitor.upload(SAMPLES["Penguins"].path)
    visitor.set_k(4)
    visitor.sidebar.get_by_role("slider").press("End")
    expect(visitor.sidebar).to_contain_text("Budget: 8 rules")
    visitor.go("Build")
    expect(narration(visitor)).to_contain_text(re.compile("both sides keep.*342 rows"))
    strip, ring = (
        visitor.page.locator(f".player .{m}").first.bounding_box() for m in ("strip", "ring")
    )
    assert strip["x"] <= ring["x"] + ring["width"] / 2 <= strip["x"] + strip["width"]
    edges = visitor.page.locator(".player .edge:not(.absent)")
    expect(edges).to_have_count(2)
    question = visitor.page.locator(".player #node-0 > text").first
    place = question.bounding_box()

    visitor.page.get_by_label("Speed").select_option("8")
    visitor.page.get_by_role("button", name="Play").click()
    expect(narration(visitor)).to_contain_text("Finished")
    expect(visitor.page.get_by_role("button", name="Play")).to_be_visible()
    assert edges.count() >= 8
    assert question.bounding_box() == pytest.approx(place, abs=3)
    assert rows_in_colour(visitor.page) == 342  # two rows are empty
    visitor.go("Data")
    expect(visitor.main).to_contain_text("penguins.csv: 344 rows")


def test_pause_holds_the_step_and_its_address_brings_it_back(visitor):
    visitor.open("build?sample=Customers&k=9&delta=0.8&seed=4")
    visitor.page.get_by_role("button", name="Play").click()
    visitor.page.wait_for_url("**step=3*")
    visitor.click("Pause")
    held, link = narration(visitor).inner_text(), visitor.page.url
    visitor.page.wait_for_timeout(2_500)
    assert narration(visitor).inner_text() == held
    visitor.open(link.removeprefix(visitor.address + "/"))
    expect(narration(visitor)).to_have_text(held)


def test_changing_the_table_and_k_in_mid_playback_leaves_nothing_stale(visitor):
    visitor.open("build?sample=Machines&k=14&step=8")
    visitor.page.get_by_role("button", name="Play").click()
    visitor.page.wait_for_url("**step=9*")
    visitor.choose("Data", "Penguins")
    field = visitor.sidebar.get_by_test_id("stNumberInputField").first
    for k in (12, 7, 2):  # each while the one before is still being computed
        field.fill(str(k))
        field.press("Enter")
    expect(narration(visitor)).to_contain_text("342 rows")
    expect(visitor.page.locator(".player .numbers").first).to_have_text("this one has 2")
    visitor.settle()
    expect(visitor.page.get_by_role("button", name="Play")).to_be_visible()
    expect(visitor.main).not_to_contain_text("Sensor")


def test_the_animation_plays_offline(visitor, tmp_path):
    visitor.open("build")
    expect(narration(visitor)).to_contain_text("both sides keep")
    first = narration(visitor).inner_text()
    animation = visitor.download("Download as an animation", tmp_path)
    visitor.context.set_offline(True)
    visitor.page.goto(animation.as_uri())
    expect(narration(visitor)).to_contain_text("One cell holds")
    visitor.page.get_by_role("button", name="Next").click()
    expect(narration(visitor)).to_have_text(first)
    expect(visitor.page.locator(".player-plot .strip")).to_be_visible()


def test_steps_need_no_server_and_fit_a_tablet_either_way(visitor):
    page, sent = visitor.page, []
    page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    visitor.open("build?sample=Customers&k=12&method=IMM")
    expect(page.locator(".player .counter")).to_contain_text("Cut 1 of")
    sent.clear()
    for step, (width, height) in enumerate([(1024, 768), (768, 1024), (820, 1180)], 2):
        page.set_viewport_size({"width": width, "height": height})
        page.keyboard.press("PageDown")
        page.wait_for_url(f"**step={step}*")
        for part in (".player-plot", ".player .node.active", ".player .code"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    assert sent == []


def test_presentation_mode_has_large_type_and_a_way_out(visitor):
    visitor.open("build?present=true")
    expect(visitor.sidebar).to_be_hidden()
    expect(narration(visitor)).to_have_css("font-size", "20px")
    visitor.click("Exit presentation")
    expect(visitor.sidebar).to_be_visible()


@pytest.mark.parametrize(
    "path, sheets", [("data", ["app", "stretch"]), ("build?present=true", ["build", "presenting"])]
)
def test_style_sheets_reach_the_page_whole(visitor, path, sheets):
    visitor.open(path)
    loaded = [text.strip() for text in visitor.page.locator("style").all_text_contents()]
    for name in sheets:
        assert (ASSETS / f"{name}.css").read_text(encoding="utf-8").strip() in loaded


def test_markup_in_names_is_shown_as_typed(visitor, tmp_path):
    name = "<b>$1$</b> :+1:"
    frame = pd.read_csv(SAMPLES["Shoppers"].path).iloc[:, :1].set_axis([name], axis=1)
    frame.to_csv(tmp_path / "_a_ $x$.csv", index=False)
    visitor.open()
    visitor.upload(tmp_path / "_a_ $x$.csv")
    expect(visitor.main).to_contain_text("_a_ $x$.csv")
    visitor.go("Build")
    expect(narration(visitor)).to_contain_text(name)
    expect(visitor.page.locator(".shown .xtitle")).to_have_text(name)
    expect(visitor.page.locator(".player #node-0 > text").first).to_have_text(name)


@pytest.mark.parametrize("page", ["build", "limits"])  # a page with the sidebar, and one without
def test_a_deep_link_works_on_a_fresh_server(browser, warm, page):
    with running_app() as (address, _):
        visitor = Visitor(browser, address)
        visitor.open(f"{page}?k=4")
        expect(visitor.sidebar).to_contain_text("Budget: 6 rules")
        assert f"/{page}" in visitor.page.url
        expect(visitor.page.get_by_text("Page not found")).to_have_count(0)
        visitor.context.close()
