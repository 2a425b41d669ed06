import re

import numpy as np
import pytest
from playwright.sync_api import expect

import som_widget as sw
from som_widget.cli import main
from tests.browser.view import MapView
from tests.samples import iris, random_map

HOSTILE = "</script><img src=x onerror=alert(1)><!--"


def opened(page, path):
    page.goto(path.as_uri())
    return MapView(page).settled()


def test_the_commands_page_works_offline_and_keeps_text_as_text(new_page, tmp_path):
    table = iris().assign(who=HOSTILE).rename(columns={"petal width (cm)": HOSTILE})
    table.to_csv(tmp_path / "in.csv", index=False)
    arguments = [tmp_path / "in.csv", "-o", tmp_path / "map.html", "--name", "who"]
    assert main([*map(str, arguments), "--shape", "2x2"]) == 0
    view = opened(new_page(offline=True), tmp_path / "map.html")
    colors = view.pixels()
    view.control("Show").select_option(f"component:{HOSTILE}")
    expect(view.root.locator(".som-legend")).to_contain_text(HOSTILE)
    assert not np.array_equal(view.pixels(), colors)
    view.hover(0.5, 0.5)
    expect(view.tooltip.locator(".som-rows")).to_contain_text(HOSTILE)
    expect(view.tooltip).to_contain_text(re.compile(r"\d\d rows: .* and \d+ more"))
    assert view.page.locator("img").count() == 0


@pytest.mark.parametrize("ratio", [1, 1.25, 2, 3])
def test_cells_are_crisp_at_any_pixel_ratio(new_page, tmp_path, ratio):
    widget = sw.MapWidget(random_map((7, 11), toroidal=True), ridges=0, cells="filled", veil=0)
    widget.to_html(tmp_path / "map.html")
    view = opened(new_page(device_scale_factor=ratio), tmp_path / "map.html")
    pixels = view.pixels()
    assert pixels.shape[1] == pytest.approx(view.canvas.bounding_box()["width"] * ratio, abs=0.1)
    shown = np.unique(pixels @ [65536, 256, 1])
    assert {f"#{color:06x}" for color in shown} == set(widget.colors.of(range(77)))


def test_the_page_follows_the_systems_theme(new_page, tmp_path):
    sw.MapWidget(random_map((3, 4))).to_html(tmp_path / "map.html")
    view = opened(new_page(color_scheme="dark"), tmp_path / "map.html")
    expect(view.root).to_have_css("background-color", "rgb(29, 31, 36)")


def test_fingers_tap_pan_and_pinch_and_still_scroll_the_page(new_page, tmp_path):
    plain = sw.MapWidget(random_map((7, 11), toroidal=True), cells="filled", veil=0)
    plain.to_html(tmp_path / "map.html")
    page = new_page(has_touch=True, viewport={"width": 600, "height": 500})
    view, touch = opened(page, tmp_path / "map.html"), page.context.new_cdp_session(page)

    def swipe(*fingers):
        for share in np.linspace(0, 1, 8):
            spots = [view.spot(*np.add(start, share * np.array(way))) for start, way in fingers]
            points = [{"x": x, "y": y, "id": at} for at, (x, y) in enumerate(spots)]
            kind = "touchMove" if share else "touchStart"
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return view.pixels()

    home = view.pixels()
    panned = swipe(((0.2, 0.5), (0.3, 0)))
    assert any(np.array_equal(panned, np.roll(home, by, axis=1)) for by in range(100, 200))
    zoomed = swipe(((0.45, 0.5), (-0.2, 0)), ((0.55, 0.5), (0.2, 0)))
    assert len(np.unique(zoomed @ [65536, 256, 1])) < 50
    page.touchscreen.tap(*view.spot(0.5, 0.5))
    expect(view.tooltip).to_be_visible()
    swipe(((0.5, 0.8), (0, -0.4)))
    page.wait_for_function("() => scrollY > 20")
