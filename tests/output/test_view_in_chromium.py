"""The page in a real browser: what is drawn, and what the reader can do with it."""

import io

import numpy as np
import pytest
import shapely
from matplotlib.image import imread
from playwright.sync_api import sync_playwright
from viewed import LOPSIDED, assess

import bplane
from known import chromium_path

NAME = '</script><img src=x onerror="document.title=1"><b>bus</b> &amp; %{x}'
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card
]
NEXT_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
ONLY_THE_DRAWING = "main { background: #fff !important } #stage > :not(#plot) { display: none }"


@pytest.fixture(scope="module")
def browser():
    path = chromium_path()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="module")
def result():
    bus, *others = LOPSIDED["parts"]
    return assess(model={"name": NAME, "parts": [bus | {"name": NAME}, *others]}, ypr=[40, 25, -70])


@pytest.fixture(scope="module")
def opened(browser, result, tmp_path_factory):
    """The page with its arrows hidden, and all that it asked for or complained of."""
    path = tmp_path_factory.mktemp("view") / "view.html"
    bplane.view(result, path)
    page = new_page(browser)
    page.events = []
    page.on("request", lambda request: page.events.append(request.url))
    page.on("pageerror", lambda error: page.events.append(error))
    page.on("console", lambda said: said.type == "error" and page.events.append(said.text))
    page.goto(path.as_uri())
    page.wait_for_selector(".drawn")
    page.get_by_label("Arrows", exact=True).uncheck()
    return page


@pytest.fixture
def page(opened):
    opened.get_by_role("button", name="Along the approach").click()
    return opened


def new_page(browser):
    page = browser.new_page(viewport={"width": 900, "height": 560})
    page.set_default_timeout(120_000)
    return page


def drawn(page):
    """Which of the stage's pixels are not the background."""
    page.evaluate(NEXT_FRAMES)
    style = page.add_style_tag(content=ONLY_THE_DRAWING)
    png = page.screenshot(clip=page.locator("#plot").bounding_box())
    style.evaluate("style => style.remove()")
    inside = imread(io.BytesIO(png))[3:-3, 3:-3]  # without the outline of the focus
    return inside[..., :3].min(axis=2) < 0.95


def middle_of_the_stage(page):
    box = page.locator("#stage").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.slow
def test_the_view_along_the_approach_is_the_b_plane_picture(page, result):
    pixels = drawn(page)
    rows, columns = np.nonzero(pixels)
    pixels = pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    outline = result.view.projection.region.polygon(sides=96)
    left, bottom, right, top = outline.bounds
    height, width = pixels.shape
    across, up = np.meshgrid(np.linspace(left, right, width), np.linspace(top, bottom, height))
    expected = shapely.contains_xy(outline, across, up)
    assert width / height == pytest.approx((right - left) / (top - bottom), rel=0.02)
    assert (pixels & expected).sum() / (pixels | expected).sum() > 0.95


def test_the_scale_bar_is_true(page, result):
    left, _, right, _ = result.view.projection.region.polygon(sides=96).bounds
    bar = page.locator("#scale")
    metres_per_pixel = float(bar.inner_text().split()[0]) / bar.bounding_box()["width"]
    width = np.ptp(np.nonzero(drawn(page))[1])
    assert width * metres_per_pixel == pytest.approx(right - left, rel=0.02)


def test_a_part_is_named_on_hover_as_text(page):
    page.get_by_role("button", name=NAME).click()  # which brings the part to the middle
    page.evaluate(NEXT_FRAMES)
    page.mouse.move(*middle_of_the_stage(page), steps=2)
    page.wait_for_selector("#tip", state="visible")
    assert page.locator("#tip strong").inner_text() == NAME
    assert not page.locator("img, b").count()


def test_the_verdict_is_in_sight(page, result):
    verdict = page.locator("#verdict")
    assert verdict.is_visible()
    assert verdict.inner_text() == f"{result.verdict.capitalize()}: {result.verdict_reason}"


def test_a_drag_turns_the_vehicle(page):
    before = drawn(page)
    x, y = middle_of_the_stage(page)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 100, y)
    page.mouse.up()
    assert (before ^ drawn(page)).sum() > 0.2 * before.sum()


def test_a_button_zooms_out(page):
    before = drawn(page).sum()
    page.get_by_role("button", name="Zoom out").click()
    assert drawn(page).sum() == pytest.approx(before / 1.4**2, rel=0.05)


def test_the_page_fetches_nothing_and_breaks_no_rule_of_its_policy(page):
    assert page.events == [page.url]


def test_the_policy_allows_only_the_pages_own_scripts(page):
    policy = page.locator("meta[http-equiv]").get_attribute("content")
    sources = policy.partition("script-src")[2].split()
    assert policy.startswith("default-src 'none'")
    assert {source[:8] for source in sources} == {"'sha256-"}


@pytest.mark.slow
def test_a_notebooks_frame_draws_a_tether_thinner_than_a_pixel(browser, write):
    tether = {"shape": "tether", "length": 2e4, "diameter": 1e-4}
    page = new_page(browser)
    cell = bplane.view(bplane.build_model({"parts": [tether]}))._repr_html_()
    page.goto(write(cell, "notebook.html").as_uri())
    frame = page.frames[1]
    frame.wait_for_selector(".drawn")
    frame.evaluate(NEXT_FRAMES)
    red, green, _ = imread(io.BytesIO(page.screenshot()))[..., :3].T
    assert (green - red > 0.2).any(axis=0).sum() > 200  # rows with the tether's green
