"""The world beside the map, in JupyterLab and in an exported page."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import som_widget as sw
from som_widget.plot.world import country_colors
from som_widget.scene.world_shapes import world_shapes
from som_widget.ui.widget import controller_of
from tests.browser.conftest import WINDOW
from tests.browser.view import MapView, eventually, pixels_of

WELFARE = "ex = sw.explore(sw.datasets.load('welfare'), name='country', country='country'); ex"
LARGE = {"Australia": 36, "Brazil": 76, "China": 156, "Algeria": 12}
LIFE = "column:Life expectancy (years)"
CHANGED_IN_ONE_FRAME = """async (menu, value) => {
    const canvases = [...document.querySelectorAll(".som-canvas, .som-world canvas")];
    const before = canvases.map((canvas) => canvas.toDataURL());
    menu.value = value;
    menu.dispatchEvent(new Event("change"));
    await new Promise(requestAnimationFrame);
    return canvases.map((canvas, at) => canvas.toDataURL() !== before[at]);
}"""


class World:
    def __init__(self, view):
        self.canvas, self.caption = view.control("World map"), view.root.locator(".som-world")

    def at(self, number):
        """Where a country lies on the canvas, in CSS pixels."""
        scale = self.canvas.bounding_box()["width"] / world_shapes().size[0]
        return dict(zip("xy", (scale * world_shapes().places[number]).tolist(), strict=True))

    def pixels(self):
        return pixels_of(self.canvas)

    def colors(self, numbers=None):
        pixels, spots = self.pixels(), map(self.at, numbers or LARGE.values())
        return np.array([pixels[int(spot["y"]), int(spot["x"])] for spot in spots])


@pytest.fixture(scope="module")
def welfare():
    explorer = sw.explore(sw.datasets.load("welfare"), country="country", shape=(8, 12))
    yield explorer
    explorer.close()


def exported(page, explorer, path, **options):
    explorer.map.to_html(path, **options)
    page.goto(path.as_uri())
    view = MapView(page).settled()
    return view, World(view)


def assert_colors(world, wanted):
    eventually(lambda: np.testing.assert_allclose(world.colors()[:, :3], wanted, atol=2))


def test_on_a_laptop_both_are_in_view_and_follow_the_kernel(lab):
    lab.page.set_viewport_size({"width": 1366, "height": 768})
    lab.page.evaluate("window.jupyterapp.shell.expandLeft()")
    try:
        view = lab.show(WELFARE).settled()
        world = World(view)
        view.root.evaluate("(root) => root.scrollIntoView()")
        for _ in ("in the notebook", "in full screen"):
            for canvas in (view.canvas, world.canvas):
                expect(canvas).to_be_in_viewport(ratio=0.999)
                assert canvas.bounding_box()["width"] > 380
            expect(view.cards.first).to_be_in_viewport(ratio=0.999)
            view.press("Full screen")
        lab.page.wait_for_function("!document.fullscreenElement")
    finally:
        lab.page.evaluate("window.jupyterapp.shell.collapseLeft()")
        lab.page.set_viewport_size(WINDOW)
    for coloring in ("pca", "spread"):
        lab.run(f"ex.map.coloring = {coloring!r}")
        colors = lab.value(f"list(ex.to_frame().set_index('country').color[{list(LARGE)}])")
        assert_colors(world, [list(bytes.fromhex(color[1:])) for color in colors])
    before = world.colors()
    world.canvas.click(position=world.at(470))
    names = "list(ex.to_frame().country[ex.selection])"
    lab.expect(names, ["Malta"])
    expect(view.tooltip).to_contain_text("Malta")
    world.canvas.click(position=world.at(76), modifiers=["Shift"])
    lab.expect(names, ["Brazil", "Malta"])
    assert_colors(world, before[:, :3])
    world.canvas.click(position=world.at(470), modifiers=["Shift"])
    lab.expect(names, ["Brazil"])
    view.tab("Columns").get_by_label("Country", exact=True).select_option(index=0)
    view.press("Apply")
    expect(world.canvas).to_be_hidden()
    view.tab("Columns").get_by_label("Country", exact=True).select_option(label="country")
    view.press("Apply")
    expect(world.canvas).to_be_visible()


def test_the_page_colors_the_world_as_the_figure_does(new_page, tmp_path, welfare):
    view, world = exported(new_page(offline=True), welfare, tmp_path / "map.html", rows=True)
    assert world.colors([304])[0, 3] < 30  # Greenland has no data, and is all but clear
    for layer in ("u", "clusters", LIFE, "coloring"):
        view.show(layer)
        welfare.map.layer = layer
        if layer == "coloring":
            menu = view.tab("Colors").locator("select:has([value=protanopia])")
            view.pixels()
            assert menu.evaluate(CHANGED_IN_ONE_FRAME, "protanopia") == [True, True]
            welfare.map.preview = "protanopia"
        picture = controller_of(welfare.map).picture()
        countries = picture.scene.countries
        chosen = [countries.names.index(name) for name in LARGE]
        assert_colors(world, 255 * country_colors(picture, countries)[chosen])
    welfare.map.preview = "normal"
    view.press("Download")
    with view.page.expect_download() as download:
        view.press("Picture, as PNG")
    png, box = Image.open(download.value.path()), view.canvas.bounding_box()
    x, y = world_shapes().places[76] * png.width / world_shapes().size[0]
    assert list(png.getpixel((x, 2 * box["height"] + y))) == world.colors([76])[0].tolist()


def test_a_page_without_rows_holds_no_countrys_own_value(new_page, tmp_path, welfare):
    welfare.map.layer = LIFE
    view, world = exported(new_page(), welfare, tmp_path / "map.html")
    welfare.map.layer = "coloring"
    expect(world.caption).to_contain_text("What is typical at each country's place")
    assert "Each country's own value" not in (tmp_path / "map.html").read_text()
    world.canvas.hover(position=world.at(76))
    expect(view.tooltip).to_contain_text("Typical at its place")
    expect(view.tooltip).not_to_contain_text("Its own value")


def test_pointing_at_either_lights_the_other(new_page, tmp_path, welfare):
    view, world = exported(new_page(), welfare, tmp_path / "map.html")
    plain_map, plain_world, colors = view.pixels(), world.pixels(), world.colors()
    world.canvas.hover(position=world.at(76))
    expect(view.tooltip).to_contain_text("Brazil")
    tip, box = view.tooltip.bounding_box(), world.canvas.bounding_box()
    assert tip["y"] >= box["y"] + box["height"]
    down, across = np.argwhere((view.pixels() != plain_map).any(axis=2)).mean(axis=0)
    view.hover(across / plain_map.shape[1], down / plain_map.shape[0])  # into the ring
    brazil = world.at(76)
    around = np.s_[int(brazil["y"]) - 30 :, : int(brazil["x"]) + 30]
    assert not np.array_equal(world.pixels()[around], plain_world[around])
    regions = welfare.to_frame(regions=True).set_index("country")["region"][list(LARGE)]
    view.cards.nth(int(regions["Brazil"])).hover()
    assert (world.colors()[:, 3] == 255).tolist() == (regions == regions["Brazil"]).tolist()
    view.leave()
    np.testing.assert_array_equal(world.pixels(), plain_world)
    view.control("Find a row").fill("Japan")
    view.page.keyboard.press("Enter")
    expect(view.root.get_by_role("tabpanel").get_by_role("status")).to_contain_text("1 row")
    assert not np.array_equal(world.pixels(), plain_world)
    np.testing.assert_array_equal(world.colors([36, 76, 12]), colors[[0, 1, 3]])


def test_fingers_and_keys_select_a_country(new_page, tmp_path, welfare):
    page = new_page(has_touch=True, viewport={"width": 420, "height": 900})
    view, world = exported(page, welfare, tmp_path / "map.html")
    status, mauritius = view.root.get_by_role("tabpanel").get_by_role("status"), world.at(480)
    world.canvas.tap(position=mauritius | {"x": mauritius["x"] + 8})  # a near miss
    expect(view.tooltip).to_contain_text("Mauritius")
    expect(status).to_contain_text("1 row")
    world.canvas.tap(position=mauritius)
    expect(view.root.get_by_role("tabpanel")).to_contain_text("Nothing is selected")
    world.canvas.press("ArrowRight")
    expect(view.tooltip).to_contain_text("Mexico")
    world.canvas.press("Enter")
    expect(status).to_contain_text("1 row")
