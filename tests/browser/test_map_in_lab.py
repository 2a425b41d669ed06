import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.view import MapView, eventually, pixels_of

# One row, equal to the unit in row 2, column 9, which is therefore the densest.
ONE_ROW = """
codebook = np.random.default_rng(0).normal(size=(7, 11, 2)) * 100
som = sw.SOM.from_codebook(codebook, toroidal=True)
X = pd.DataFrame(codebook[2, [9]], columns=["mass", "speed"]).assign(who="<img src=x>")
w = sw.MapWidget(som, X, name="who", ridges=0, coloring="hue_projection", cells="filled", veil=0)
w.names = False
w
"""
IRIS = """
from sklearn.datasets import load_iris
ex = sw.explore(load_iris(as_frame=True).frame, label="target")
ex.map.coloring = "hue_projection"
ex
"""


def color_of(lab, row, col):
    return lab.value(f"np.round(w.colors.rgb[{row}, {col}] * 255).tolist()")


def test_marker_and_tooltip_name_the_same_row_from_every_tile(lab):
    view = lab.show(ONE_ROW).settled()
    view.drag((0.5, 0.5), (0.25, 0.25))
    view.leave()
    color = color_of(lab, 2, 9)
    for across, down in [(0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75)]:
        assert view.color_at(across + 0.012, down + 0.012) == color
        assert view.color_at(across, down) != color
        view.hover(across, down)
        own = f"<img src=x>Its own valuesmass{lab.value('X.mass[0]'):.6g}"
        expect(view.tooltip).to_contain_text(own.replace("-", "\u2212"))
    view.hover(0.5, 0.5)
    expect(view.tooltip).to_contain_text("No rows hereTypical here")
    view.click(0.75, 0.75)
    lab.expect("w.selection", [0])


@pytest.mark.parametrize("lattice", ["rect", "hex"])
@pytest.mark.parametrize("toroidal", [False, True])
def test_the_cell_under_the_pointer_has_its_units_color(lab, lattice, toroidal):
    view = lab.show(f"""
som = sw.SOM.from_codebook(np.random.default_rng(0).normal(size=(4, 6, 3)), {lattice!r}, {toroidal})
w = sw.MapWidget(som, ridges=0, cells="filled", veil=0); w""").settled()
    colors = np.round(np.reshape(lab.value("w.colors.rgb.tolist()"), (-1, 3)) * 255)
    pixels, agreed = view.pixels(), 0
    for across, down in np.random.default_rng(0).uniform(0.1, 0.9, (25, 2)):
        y, x = (np.array([down, across]) * pixels.shape[:2]).astype(int)
        if np.ptp(pixels[y - 3 : y + 4, x - 3 : x + 4], axis=(0, 1)).max() == 0:
            view.hover(across, down)
            unit = int(view.tooltip.locator("header .som-quiet").first.inner_text().split()[1])
            assert pixels[y, x].tolist() == colors[unit].tolist()
            agreed += 1
    assert agreed > 10
    if toroidal:  # no hairline of background between cells or tiles
        assert (pixels_of(view.canvas)[..., 3] == 255).all()


def test_the_torus_is_tiled_twice_each_way_and_pans_without_end(lab):
    view = lab.show(ONE_ROW).settled()
    home = view.pixels()
    height, width = home.shape[:2]
    assert np.array_equal(home, np.roll(home, (height // 2, width // 2), axis=(0, 1)))
    for _ in range(4):
        view.drag((0.1, 0.1), (0.1 + 500 / width, 0.1 + 300 / height))
    view.leave()
    assert np.array_equal(view.pixels(), np.roll(home, (1200, 2000), axis=(0, 1)))
    view.press("Single")
    lab.expect("w.view", "single")
    single = view.pixels()
    assert not np.array_equal(single, np.roll(single, width // 2, axis=1))


def test_the_wheel_scrolls_the_page_and_zooms_only_with_control(lab):
    view = lab.show(ONE_ROW + "display(w); print('\\n' * 200)").settled()
    view.canvas.scroll_into_view_if_needed()
    home = view.pixels()
    view.hover(0.3, 0.3)
    unit, top = view.tooltip.inner_text(), view.spot(0, 0)[1]
    lab.page.keyboard.down("Control")
    lab.page.mouse.wheel(0, -200)
    lab.page.keyboard.up("Control")
    view.hover(0.3, 0.3)
    assert (view.tooltip.inner_text(), view.spot(0, 0)[1]) == (unit, top)
    assert (view.pixels() != home).mean() > 0.3
    view.press("Reset view")
    assert np.array_equal(view.pixels(), home)
    view.hover(0.3, 0.3)
    lab.page.mouse.wheel(0, 150)

    def scrolled():
        assert view.spot(0, 0)[1] < top - 100

    eventually(scrolled)
    view.leave()
    assert np.array_equal(view.pixels(), home)


def test_every_layer_has_its_own_picture_and_a_legend_in_the_users_units(lab):
    view = lab.show(IRIS).settled()
    pictures = {view.pixels().tobytes()}
    for layer in ("u", "p", "u_star", "hits", "component:petal length (cm)"):
        view.show(layer)
        lab.expect("ex.map.layer", layer)
        pictures.add(view.pixels().tobytes())
    assert len(pictures) == 6
    lengths = np.array(lab.value("ex.som.scaling_.invert(ex.som.codebook_)[..., 2].tolist()"))
    low, high = map(float, view.control("Key").locator(".som-ticks span").all_inner_texts())
    assert (low, high) == pytest.approx((lengths.min(), lengths.max()), abs=0.006)
    lab.run("ex.map.layer = 'coloring'; ex.map.ridges, ex.map.cells = 0, 'filled'")
    expect(view.control("Ridges")).to_have_value("0")
    view.tab("Colors")
    view.unfold("Display")
    bright = view.pixels().mean()
    view.control("Ridges").fill("1")
    assert view.pixels().mean() < bright - 5


def test_the_projection_is_seen_converging_and_follows_its_controls(lab):
    view = lab.show(IRIS).settled()
    vivid, inset, frames = view.pixels().std(), view.root.locator(".som-inset canvas"), set()
    view.tab("Colors")
    view.control("Scale").fill("0.4")
    expect(view.root.locator(".som-status")).not_to_be_empty()
    while view.root.locator(".som-status").inner_text():
        frames.add(pixels_of(inset).tobytes())
    assert len(frames) > 3
    assert lab.value("ex.map.colors.settings['scale']") == 0.4
    assert view.pixels().std() != vivid


def test_it_follows_the_cells_width_and_the_theme(lab):
    view = lab.show(IRIS).settled()
    wide, size = view.pixels().shape[1], lab.page.viewport_size
    lab.page.set_viewport_size(size | {"width": 1000})

    def narrower():
        assert view.pixels().shape[1] < wide - 150

    eventually(narrower)
    lab.page.set_viewport_size(size)
    for theme, paper in [("Dark", "rgb(33, 33, 33)"), ("Light", "rgb(255, 255, 255)")]:
        lab.use_theme(theme)
        expect(view.root).to_have_css("background-color", paper)


def test_a_reloaded_page_comes_back_as_it_was(lab):
    view = lab.show(IRIS).settled()
    lab.run("ex.map.selection = [0, 60]; ex.map.view = 'single'")
    expect(view.root.get_by_role("button", name="Single")).to_have_attribute("aria-pressed", "true")
    before = view.pixels()
    lab.command("docmanager:save")
    lab.page.reload()
    lab.wait_for_kernel()
    lab.page.evaluate(
        "window.jupyterapp.restored.then(() => window.jupyterapp.shell.collapseLeft())"
    )

    def the_same():
        assert np.array_equal(MapView(lab.page).settled().pixels(), before)

    eventually(the_same)
