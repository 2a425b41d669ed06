import base64
import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import som_widget as sw
from som_widget.cli import main
from tests.browser.view import MapView
from tests.samples import borrowers, iris, random_map

HOSTILE = "</script><img src=x onerror=alert(1)><!--"


def opened(page, path):
    page.goto(path.as_uri())
    return MapView(page).settled()


def test_the_commands_page_works_offline_and_keeps_text_as_text(new_page, tmp_path):
    table = iris().assign(who=HOSTILE).rename(columns={"petal width (cm)": HOSTILE})
    table.to_csv(tmp_path / "in.csv", index=False)
    arguments = [tmp_path / "in.csv", "-o", tmp_path / "map.html", "--name", "who"]
    assert main([*map(str, arguments), "--shape", "1x2"]) == 0
    view = opened(new_page(offline=True), tmp_path / "map.html")
    colors = view.pixels()
    view.show(f"component:{HOSTILE}")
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


@pytest.fixture(scope="module")
def work():
    table = borrowers().assign(secret=np.arange(600) * 1000 + 0.125, land="Chad")
    table.loc[3, ["who", "land"]] = "Zoë Ångström", "United States"
    options = {"name": "who", "label": "status", "country": "land", "shape": (24, 36)}
    ex = sw.explore(table, columns=["age", "income", "debt"], **options)
    ex.map.rename_region(0, HOSTILE)
    ex.selection = np.flatnonzero(table["age"] > 68)
    ex.map.name_selection("old")
    ex.selection = []
    return ex, table


def test_the_page_keeps_cards_saved_selections_and_columns_but_no_rows(new_page, tmp_path, work):
    ex, table = work
    ex.map.to_html(path := tmp_path / "map.html")
    state = json.loads(re.search(r'id="som-state">(.*?)</script>', path.read_text())[1])
    held = b"".join(
        base64.b64decode(v["_bytes"])
        for v in state.values()
        if isinstance(v, dict) and "_bytes" in v
    )
    assert not any(np.array(3000.125, kind).tobytes() in held for kind in ("<f4", "<f8"))
    view = opened(new_page(offline=True), path)
    expect(view.root).to_contain_text("This page holds no row's own values")
    expect(view.cards.filter(has_text=HOSTILE)).to_have_count(1)
    expect(view.cards.first).to_contain_text("stable")
    before = view.pixels()
    view.show("column:status")
    view.control("Level").select_option(label="good")
    assert not np.array_equal(view.pixels(), before)
    panel, old = view.tab("Selection"), table[table["age"] > 68]
    view.press(f"old ({len(old)})")
    expect(panel.locator(".som-difference").first).to_contain_text(f"age{old['age'].mean():.3g} vs")
    view.control("Against").select_option("region:0")
    expect(panel).to_contain_text(f"{ex.map.regions.sizes[0]} other rows")
    view.control("Against").select_option("rest")
    for text in ("zoe angstrm", "USA"):
        view.press("Clear")
        view.control("Find a row").fill(text)
        view.control("Find a row").press("Enter")
        expect(view.control("Find a row")).to_have_value("Zoë Ångström")
        expect(panel).to_contain_text("Smoothed values from the map")
    assert view.page.locator("img").count() == 0


def test_the_page_holds_rows_when_asked_to_and_says_so(new_page, tmp_path, work):
    ex, table = work
    ex.map.to_html(path := tmp_path / "map.html", rows=True)
    view = opened(new_page(offline=True), path)
    expect(view.root).to_contain_text("This page holds the values of 600 rows")
    view.press("Table of rows")
    view.control("Rows").get_by_role("button", name="secret").click()
    expect(view.control("Rows").locator("tbody tr").first).to_contain_text("599000.125")
    view.control("Find a row").fill("customer 5")
    view.control("Find a row").press("Enter")
    expect(view.root.locator(".som-own", has_text="age")).to_have_text(f"age{table['age'][5]:g}")
    view.control("Find a row").fill("customer 1")
    view.root.get_by_role("option", name="All 111 rows").click()
    mean = table["debt"][table["who"].str.contains("customer 1")].mean()
    expect(view.root.locator(".som-difference", has_text="debt")).to_contain_text(f"{mean:.1f} vs")
