import re

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.view import MapView, eventually, pixels_of
from tests.samples import ROOT

TABLE = """
rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(90, 3)) + np.repeat(np.eye(3) * 12, 30, axis=0), columns=[*"abc"])
X["who"] = ["<img src=x>", *(f"row {n}" for n in range(1, 90))]
X["land"] = ["Brazil", *[None] * 89]
"""
EXPLORER = TABLE + "ex = sw.explore(X, name='who', country='land', shape=(12, 18)); w = ex.map; ex"
MAP = EXPLORER.removesuffix("ex") + "w"


def differs(view, before):
    def check():
        assert not np.array_equal(view.pixels(), before)

    view.leave()
    eventually(check)
    return view.pixels()


def card(lab, title):
    lab.page.locator(".som-views").get_by_role("tab", name=title).click()
    found = lab.page.locator(".som-card:visible")
    found.scroll_into_view_if_needed()
    return found


def drag_over(page, element, start, end):
    box = element.bounding_box()
    page.mouse.move(box["x"] + start[0] * box["width"], box["y"] + start[1] * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + end[0] * box["width"], box["y"] + end[1] * box["height"], steps=5)
    page.mouse.up()


def test_training_is_paused_stepped_resumed_and_scrubbed(lab):
    view = lab.show(TABLE + "ex = sw.explore(X, epochs=40); ex.map.playing = False; ex")
    status = view.root.locator(".som-status")
    expect(status).to_contain_text("Paused", timeout=120_000)
    epoch, before = lab.value("ex.map._frame['epoch']"), view.pixels()
    net = lab.value("ex._linked.views['net'].lines.x[:2].tolist()")
    view.press("One epoch on")
    expect(status).to_contain_text(f"epoch {epoch + 1} of 40")
    differs(view, before)
    assert lab.value("ex._linked.views['net'].lines.x[:2].tolist()") != net
    view.press("Play training")
    final = view.settled().pixels()
    lab.run("unbroken = sw.SOM(epochs=40, scale='auto').fit(X[[*'abc']])")
    assert lab.value("np.array_equal(ex.som.codebook_, unbroken.codebook_)")
    view.tab("Training")
    view.control("Epoch").fill("30")
    lab.expect("ex.map.epoch", 30)
    differs(view, final)
    view.press("Play training")
    lab.expect("ex.map.epoch", None)
    view.leave()
    assert np.array_equal(view.pixels(), final)


def test_retraining_from_the_widget_and_a_refusal_that_keeps_the_map(lab):
    view = lab.show(MAP).settled()
    view.tab("Training")
    view.control("Units down").fill("7")
    view.control("Hexagons").check()
    view.press("Train again")
    expect(view.root.get_by_role("alert")).to_contain_text("even number of rows")
    expect(view.root.locator(".som-summary")).to_contain_text("12 \u00d7 18 torus")
    view.control("Wrap around").uncheck()
    view.press("Train again")
    expect(view.root.locator(".som-summary")).to_contain_text("hex sheet")
    view.tab("Columns")
    view.control("c").uncheck()
    view.press("Apply")
    lab.expect(
        "[ex.som.codebook_.shape, ex.som.lattice, ex.som.toroidal]", [[7, 18, 2], "hex", False]
    )
    expect(view.root.get_by_role("alert")).to_be_hidden()


def test_a_lasso_crosses_the_seam_lights_every_tile_and_is_saved(lab):
    view = lab.show(MAP + ".veil, w.names = 0, False; w").settled()
    lab.run("seen = []; w.observe(lambda change: seen.append(change.new), 'selection')")
    before = view.pixels()
    view.press("Lasso")
    # One whole tile's width, so that it must cross the seam; two units high.
    view.drag((0.26, 0.47), (0.76, 0.47), (0.76, 0.56), (0.26, 0.56))
    lab.expect("len(w._selected_units)", 36)
    rows = lab.value("np.flatnonzero(np.isin(ex.som.predict(X), w._selected_units)).tolist()")
    assert lab.value("seen") == [rows]
    changed = (differs(view, before) != before).any(axis=2)
    assert np.mean(changed == np.roll(changed, len(changed) // 2, axis=0)) > 0.999
    view.control("Name of the selection").fill("<b>band")
    view.press("Save selection")
    lab.expect("w.classes", {"<b>band": rows})
    view.click(0.5, 0.25, shift=True)
    lab.expect("len(w._selected_units)", 37)
    view.press("Clear")
    lab.expect("w.selection", [])
    view.press(f"<b>band ({len(rows)})")
    lab.expect("w.selection", rows)
    view.press("Undo")
    lab.expect("w.classes", {})


def test_a_row_is_found_by_name_and_names_are_drawn(lab):
    view = lab.show(MAP).settled()
    named = view.pixels()
    lab.run("w.names = False")
    differs(view, named)
    view.control("Find a row").fill("ROW 47")
    view.control("Find a row").press("Enter")
    lab.expect("w.selection", [47])
    lab.expect("w._pins['texts']", ["row 47"])


def test_the_keyboard_alone_works_the_map_and_sets_off_no_shortcut(lab):
    view = lab.show(MAP).settled()
    view.leave()
    view.canvas.focus()
    center = lab.value("w._map['center']")
    units = lab.value("np.unique(ex.som.predict(X)).tolist()")[:2]
    keys = ["ArrowRight"]  # the first only shows the cursor
    for start, unit, enter in zip([center, units[0]], units, ["Enter", "Shift+Enter"], strict=True):
        keys += ["ArrowDown"] * ((unit // 18 - start // 18) % 12)
        keys += ["ArrowRight"] * ((unit - start) % 18) + [enter]
    for key in (*keys, *"abdd+0"):
        lab.page.keyboard.press(key)
    lab.expect("w._selected_units", units)
    expect(view.tooltip).to_be_visible()
    view.root.get_by_role("button", name="Single").press("a")
    assert lab.page.locator(".jp-Cell").count() == 1
    view.canvas.press("Escape")
    lab.expect("w._selected_units", [])


def test_clusters_their_count_the_radius_and_the_island(lab):
    view = lab.show(MAP).settled()
    lab.run("w.layer, w.ridges, w.markers, w.names = 'clusters', 0, False, False")
    lab.run("w.n_clusters = 3; w.wait()")
    expect(view.root.get_by_role("slider", name="Regions")).to_have_value("3")
    expect(view.root.locator(".som-region")).to_have_count(3)

    def main_colors():
        colors, counts = np.unique(view.pixels() @ [65536, 256, 1], return_counts=True)
        return set(colors[counts > 3000])

    three = main_colors()
    view.root.get_by_role("slider", name="Regions").fill("4")
    lab.expect("w.regions.n_clusters", 4)
    expect(view.root.locator(".som-region")).to_have_count(4)
    assert three < main_colors()
    view.press(f"Select {lab.value('w.regions.names[0]')}")
    lab.expect("w.selection == np.flatnonzero(w.regions.labels == 0).tolist()", True)
    view.press("Island")
    assert 0.3 < (pixels_of(view.canvas)[..., 3] > 0).mean() < 0.95
    view.show("p")
    before = view.pixels()
    view.tab("Colors")
    view.control("Radius").fill("0.9")
    differs(view, before)
    most = lab.value("int(sw.p_matrix(ex.som, X, w.radius).max())")
    expect(view.root.locator(".som-key .som-ticks span").last).to_have_text(str(most))


def test_palettes_the_turning_landscape_and_the_planes(lab):
    view = lab.show(MAP).settled()
    lab.run("w.layer, w.markers, w.names, w.veil = 'u', False, False, 0")
    view.tab("Colors")
    view.control("Palette").select_option("light")
    light = view.pixels()
    view.control("Palette").select_option("dark")
    assert np.abs(light + view.pixels() - 255).max() <= 2
    view.control("Palette").select_option("terrain")
    assert len(np.unique(view.pixels() @ [65536, 256, 1])) > 2000
    view.press("3-D")
    before = view.pixels()
    view.drag((0.3, 0.5), (0.6, 0.5))
    differs(view, before)
    view.click(0.5, 0.55)
    lab.expect("len(w._selected_units)", 1)
    view.show("components")
    view.leave()
    before = view.pixels()
    view.hover(0.2, 0.3)
    changed = (view.pixels() != before).any(axis=2)
    half = np.array(changed.shape) // 2
    assert all(
        part.any()
        for part in (
            changed[30 : half[0], : half[1]],
            changed[30 : half[0], half[1] :],
            changed[half[0] + 30 :],
        )
    )


def test_selection_flows_both_ways_through_the_linked_views(lab):
    view = lab.show(EXPLORER).settled()
    lab.run("ex.wait()")
    before = view.pixels()
    scatter = card(lab, "Scatter")
    scatter.get_by_label("x").select_option(label="a")
    lab.expect("ex.views['scatter'].marks[0].x.tolist() == X.a.tolist()", True)
    drag_over(lab.page, scatter.locator(".bqplot.figure"), (0.6, 0.025), (0.999, 0.91))
    lab.expect("w.selection", list(range(30)))
    differs(view, before)
    expect(view.tab("Selection").locator(".som-difference button").first).to_have_text("a")
    drag_over(
        lab.page, card(lab, "Rows in order").locator(".bqplot.figure"), (0.3, 0.3), (0.4, 0.3)
    )
    lab.expect("0 < len(w.selection) < 15 and bool(X.a[w.selection].max() < 6)", True)
    # Labels that a late transition overwrites would pass a check that retries.
    lab.page.wait_for_timeout(500)
    labels = lab.value("list(ex.views['strip'].axes[0].tick_labels.values())")
    assert set(labels) <= set(card(lab, "Rows in order").locator(".tick text").all_text_contents())
    lab.run("w.selection = [40, 41]")
    expect(view.root.get_by_role("tabpanel")).to_contain_text("2 rows selected")
    scatter = card(lab, "Scatter")
    expect(scatter.locator(".object_grp path[style*='opacity: 0.35']")).to_have_count(88)
    assert lab.page.locator("img[src=x]").count() == 0


def test_two_widgets_and_two_views_leave_each_other_alone(lab):
    lab.show(MAP + "; display(w, w, sw.MapWidget(ex.som))")
    first, again, other = (MapView(lab.page, index).settled() for index in range(3))
    before = again.pixels(), other.pixels()
    first.press("Zoom in")
    first.canvas.scroll_into_view_if_needed()
    first.drag((0.2, 0.2), (0.5, 0.3))
    assert np.array_equal(again.pixels(), before[0])
    first.show("u")
    differs(again, before[0])
    assert np.array_equal(other.pixels(), before[1])


def test_gestures_send_nothing_to_the_kernel(lab):
    view = lab.show(MAP).settled()
    lab.run(
        "heard = []; w.comm.on_msg(lambda message: (heard.append(message), w._handle_msg(message)))"
    )
    view.drag((0.2, 0.2), (0.5, 0.3))
    view.hover(0.4, 0.4)
    view.press("Zoom in")
    view.press("Single")
    lab.expect("w.view", "single")
    assert lab.value("len(heard)") == 1


def test_a_png_is_saved_at_the_chosen_scale(lab, tmp_path):
    view = lab.show(MAP).settled()
    before = view.pixels()
    view.press("Download")
    view.root.get_by_role("spinbutton", name="Enlarge").fill("3")
    with lab.page.expect_download() as download:
        view.press("Picture, as PNG")
    download.value.save_as(tmp_path / "map.png")
    with Image.open(tmp_path / "map.png") as image:
        assert image.width == pytest.approx(3 * before.shape[1], abs=6)
        picture = np.asarray(image.convert("RGB"))[: 3 * before.shape[0]]  # above its key
        assert picture.mean() == pytest.approx(before.mean(), abs=4)
    assert np.array_equal(view.pixels(), before)


def test_a_saved_notebook_holds_a_picture_that_the_live_map_hides(lab, lab_server):
    lab.show(MAP).settled()
    lab.run("w.wait()")
    still = lab.page.locator("img[alt='The map']")
    expect(still).to_have_attribute("src", re.compile("^data:image/png"))
    expect(still).to_be_hidden()
    lab.command("docmanager:save")
    outputs = nbformat.read(lab_server[1] / lab.name, 4).cells[0].outputs
    assert any(len(output.data.get("image/png", "")) > 5000 for output in outputs)
    lab.run("w.close()")
    expect(still).to_be_visible()


@pytest.mark.parametrize("theme", ["Dark", "Light"])
def test_axe_finds_nothing_serious_and_600_pixels_are_enough(lab, theme):
    size = lab.page.viewport_size
    lab.use_theme(theme)
    lab.page.add_script_tag(path=ROOT / "js/node_modules/axe-core/axe.min.js")
    view = lab.show(EXPLORER).settled()
    lab.page.set_viewport_size(size | {"width": 600})
    lab.run("w.selection = [1]; w.name_selection('one'); ex.wait()")
    view.root.evaluate("root => root.querySelectorAll('details').forEach(d => { d.open = true })")
    for change, tab, drawer in [
        ("w.coloring = 'spread'", "Colors", "Heat map"),
        ("w.layer = 'clusters'", "Regions", "Table of rows"),
        ("w.layer = 'u_star'", "Selection", "Table of rows"),
        ("w.layer = 'column:a'; w.selection = range(30)", "Selection", "Download"),
        ("w.layer = 'column:land'", "Columns", "Heat map"),
        ("w.layer = 'hits'", "Training", "Heat map"),
    ]:
        lab.run(f"{change}; w.wait()")
        view.tab(tab)
        view.press(drawer)
        view.settled()
        found = lab.page.evaluate("axe.run('.som-widget, .som-views').then(run => run.violations)")
        serious = [
            (v["id"], v["nodes"][0]["html"])
            for v in found
            if v["impact"] in ("serious", "critical")
        ]
        assert serious == []
        assert view.root.evaluate("root => root.scrollWidth <= root.clientWidth")
    lab.page.set_viewport_size(size)
