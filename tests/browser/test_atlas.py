"""The default picture: the home island, its round borders, its names and its glyphs."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from playwright.sync_api import expect
from scipy.ndimage import gaussian_filter, minimum_filter

import som_widget as sw
from som_widget.plot.drawing import draw
from tests.browser.test_explorer_in_lab import MAP, differs
from tests.browser.test_exported_page import opened
from tests.browser.view import pixels_of
from tests.samples import iris


@pytest.fixture
def show(new_page, tmp_path):
    def exported(explorer, ratio=1, scheme="light", **traits):
        for name, value in traits.items():
            setattr(explorer.map, name, value)
        explorer.map.to_html(tmp_path / "map.html")
        page = new_page(device_scale_factor=ratio, color_scheme=scheme)
        return opened(page, tmp_path / "map.html")

    return exported


def wine(**options):
    return sw.explore(sw.datasets.load("wine"), label="cultivar", **options)


def vivid(pixels):
    return np.ptp(pixels, axis=2) > 45


@pytest.mark.parametrize(
    ("options", "traits"),
    [
        ({}, {}),
        ({"lattice": "hex"}, {"n_clusters": 6, "selection": list(range(60))}),
        ({}, {"layer": "u_star", "outlines": True}),
        ({"toroidal": False, "lattice": "hex"}, {"glyph": "line"}),
        ({}, {"layer": "column:proline"}),
        ({}, {"layer": "column:cultivar", "selection": [7]}),
        ({}, {"cells": "filled", "veil": 0.5}),
    ],
)
def test_the_figure_matches_the_screen(show, options, traits):
    explorer = wine(**options)
    screen = show(explorer, **{"n_clusters": 3} | traits).pixels()
    figure = Figure(np.divide(screen.shape[1::-1], 96), dpi=96)
    draw(figure.add_axes((0, 0, 1, 1)), explorer.map._controller.picture())
    (canvas := FigureCanvasAgg(figure)).draw()
    printed = np.asarray(canvas.buffer_rgba())[..., :3].astype(int)
    # Blurred, since the two have different fonts and ways of smoothing an edge.
    apart = np.abs(gaussian_filter((printed - screen) * 1.0, (2, 2, 0))).max(axis=2)
    assert (apart.mean() < 3.5, np.quantile(apart, 0.99) < 45) == (True, True), apart.mean()


@pytest.mark.parametrize("lattice", ["rect", "hex"])
def test_pointing_hits_the_cluster_that_is_drawn_there(show, lattice):
    explorer = wine(lattice=lattice)
    bare = {"ridges": 0, "markers": False, "names": False, "veil": 0}
    view = show(explorer, n_clusters=6, layer="clusters", **bare)
    pixels, found = view.pixels(), explorer.map.clusters
    colors = np.round(255 * explorer.map._controller.picture().scene.geometry.colors)
    apart = np.abs(pixels[:, :, None] - colors).max(axis=3)
    drawn = np.where(apart.min(axis=2) <= 1, apart.argmin(axis=2), -1)
    # Just beside the borders, where a round one departs from the cells.
    beside = np.argwhere((minimum_filter(drawn, 3) >= 0) & (minimum_filter(drawn, 5) < 0))
    for y, x in np.random.default_rng(0).permutation(beside)[:40]:
        view.hover((x + 0.5) / pixels.shape[1], (y + 0.5) / pixels.shape[0])
        unit = int(view.tooltip.locator("header .som-quiet").first.inner_text().split()[1])
        assert found.units.ravel()[unit] == drawn[y, x]


@pytest.mark.parametrize(("ratio", "scheme"), [(1, "light"), (1.5, "dark"), (2, "light")])
def test_the_home_fills_the_view_and_comes_back_after_any_pan(show, ratio, scheme):
    view = show(wine(), ratio, scheme)
    pixels = view.pixels()
    home = np.argwhere(vivid(pixels))
    assert (np.ptp(home, axis=0) / pixels.shape[:2]).max() > 0.88
    assert 0.3 < vivid(pixels).mean() < 0.85
    assert (np.median(pixels[0]) > 200) == (scheme == "light")
    for _ in range(7):
        view.drag((0.1, 0.1), (0.9, 0.8))
    view.leave()
    assert vivid(view.pixels()).mean() > 0.12
    view.press("Reset view")
    assert np.array_equal(view.pixels(), pixels)


def test_the_key_explains_the_borders_on_show_and_the_classes(show):
    view = show(sw.explore(iris(), label="species"), n_clusters=3)
    expect(view.control("Key").locator(".som-entries").last.locator("> *")).to_have_text(
        ["Gap: hardly any rows between", "Gradual: nothing parts them", *sorted({*iris().species})]
    )


def test_a_glyph_is_drawn_on_the_map_and_large_in_the_tooltip(show):
    explorer = sw.explore(sw.datasets.load("digits"), label="digit", glyph=(8, 8))
    view = show(explorer, names=False)
    assert (view.pixels().max(axis=2) < 70).mean() > 0.01
    view.hover(0.5, 0.5)
    unit = int(view.tooltip.locator("header .som-quiet").first.inner_text().split()[1])
    ink = pixels_of(view.tooltip.locator("canvas"))[8::16, 8::16, 3]
    assert np.corrcoef(ink.ravel(), explorer.som.prototypes_.loc[unit])[0, 1] > 0.98


def test_the_key_draws_a_border_in_the_color_that_the_map_does(show):
    view = show(wine(), n_clusters=3)
    line = view.control("Key").locator(".som-line path").last
    expect(line).to_have_css("stroke", "rgb(255, 255, 255)")
    view.show("column:proline")
    expect(line).to_have_css("stroke", "rgb(58, 61, 71)")


def test_a_tooltip_stays_in_a_small_window(show):
    view = show(wine())
    view.page.set_viewport_size({"width": 330, "height": 330})
    view.pixels()
    top = view.canvas.bounding_box()["y"]
    for x, y in [(60, top + 60), (165, top + 90), (280, 325)]:
        view.page.mouse.move(x, y)
        view.pixels()
        box = view.tooltip.bounding_box()
        assert 0 <= box["x"] <= 330 - box["width"]
        assert 0 <= box["y"] <= 330 - box["height"]


def test_a_selection_dims_the_rest_and_a_new_name_is_drawn(lab):
    view = lab.show(MAP).settled()
    whole = view.pixels()
    lab.run("w.selection = w.clusters.labels == 0")
    assert 0.1 < vivid(differs(view, whole)).mean() / vivid(whole).mean() < 0.6
    view.tab("Selection")
    view.press("Clear")
    lab.expect("w.selection", [])
    lab.run("w.rename_region(1, 'Regulars')")
    assert 0 < (differs(view, whole) != whole).any(axis=2).mean() < 0.1
