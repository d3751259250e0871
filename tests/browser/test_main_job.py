import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from explainer.samples import SAMPLES
from explainer.utils.paths import APP_HOME, ASSETS
from tests.browser.driver import Visitor, running_app

PAGES = sorted(path.stem for path in (APP_HOME / "pages").glob("*.py"))


def narration(visitor):
    return visitor.page.locator(".st-key-narration")


def test_upload_move_k_and_delta_play_and_see_a_strip(visitor):
    visitor.open()
    visitor.upload(SAMPLES["Penguins"].path)
    visitor.set_k(4)
    visitor.sidebar.get_by_role("slider").press("End")
    expect(visitor.sidebar).to_contain_text("Budget: 8 rules")
    visitor.go("Build")
    expect(narration(visitor)).to_contain_text(
        re.compile(r"\b4 centers.*both sides share.*344 rows")
    )
    traces = {trace["name"]: trace["x"] for trace in visitor.traces()}
    assert min(traces["strip"]) <= traces["shared center"][0] <= max(traces["strip"])
    tree = visitor.page.get_by_test_id("stGraphVizChart")
    expect(tree.locator(".edge")).to_have_count(2)
    root = tree.locator(".node text").first.bounding_box()

    visitor.page.get_by_role("button", name="Play").click()
    expect(narration(visitor)).to_contain_text("Finished")
    expect(visitor.page.get_by_role("button", name="Play")).to_be_visible()
    visitor.settle()
    assert tree.locator(".edge").count() >= 8
    moved = tree.locator(".node text").first.bounding_box()
    assert moved == pytest.approx(root, abs=3)
    dots = visitor.page.locator(".st-key-build_scatter .shapelayer path")
    assert (
        sum(dots.evaluate_all("all => all.map(p => p.getAttribute('d').split('M').length - 1)"))
        == 344
    )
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
    expect(narration(visitor)).to_contain_text(re.compile(r"\b2 centers.*344 rows"))
    visitor.settle()
    expect(visitor.page.get_by_role("button", name="Play")).to_be_visible()
    expect(visitor.main).not_to_contain_text("Sensor")


def test_the_animation_plays_offline(visitor, tmp_path):
    visitor.open("build")
    first = narration(visitor).inner_text().replace("\u2060", "")
    animation = visitor.download("Download as an animation", tmp_path)
    visitor.context.set_offline(True)
    visitor.page.goto(animation.as_uri())
    visitor.page.get_by_role("button", name="Next").click()
    expect(visitor.page.locator("section:not([hidden]) p")).to_have_text(first)
    assert "strip" in [trace["name"] for trace in visitor.traces()]


@pytest.mark.parametrize("width", [820, 1024, 1280])
def test_the_builds_legend_is_whole_in_a_narrow_window(visitor, width):
    visitor.page.set_viewport_size({"width": width, "height": 720})
    visitor.open("build")
    chart = visitor.page.locator(".live-chart")
    expect(chart).to_contain_text("shared center")
    assert chart.locator(".legend .bg").bounding_box()["y"] >= chart.bounding_box()["y"] - 1
    assert chart.locator(".legend .scrollbar").get_attribute("height") in (None, "0")


def test_presentation_mode_has_large_type_and_a_way_out(visitor):
    visitor.open("build?present=true")
    expect(visitor.sidebar).to_be_hidden()
    expect(narration(visitor).locator("p")).to_have_css("font-size", "20px")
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
    assert name in narration(visitor).inner_text().replace("\u2060", "")
    expect(visitor.page.locator(".xtitle").first).to_have_text(name)
    expect(visitor.page.get_by_test_id("stGraphVizChart")).to_contain_text(name)


@pytest.mark.parametrize("page", PAGES)
def test_a_deep_link_works_on_a_fresh_server(browser, warm, page):
    with running_app() as (address, _):
        visitor = Visitor(browser, address)
        visitor.open(f"{page}?k=4")
        expect(visitor.sidebar).to_contain_text("Budget: 6 rules")
        assert f"/{page}" in visitor.page.url
        expect(visitor.page.get_by_text("Page not found")).to_have_count(0)
        visitor.context.close()
