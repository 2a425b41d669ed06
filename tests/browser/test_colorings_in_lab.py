import numpy as np
from playwright.sync_api import expect

import som_widget as sw
from som_widget.color.vision import as_seen
from som_widget.coloring.methods import METHODS
from tests.browser.view import eventually, pixels_of

SHEET = """
from sklearn.datasets import load_iris
som = sw.SOM((10, 14), toroidal=False).fit(load_iris().data)
w = sw.MapWidget(som, ridges=0, cells="filled", veil=0, names=False, coloring={!r}); w
"""


def middle_of(row, col):
    return (col + 0.5) / 14, (row + 0.5) / 10


def expect_pythons_colors(lab, view, vision="normal"):
    def agree():
        wanted = as_seen(
            np.round(np.multiply(lab.value("w.colors.rgb.tolist()"), 255)) / 255, vision
        )
        pixels = view.pixels()
        rows, cols = (
            ((np.arange(n) + 0.2) / n * size).astype(int)
            for n, size in zip((10, 14), pixels.shape[:2], strict=True)
        )
        assert np.abs(pixels[np.ix_(rows, cols)] - 255 * wanted).max() <= 1

    view.leave()
    eventually(agree)


def test_every_method_can_be_chosen_and_has_its_controls_and_its_picture(lab):
    view, insets = lab.show(SHEET.format("grid")).settled(), set()
    for name, method in METHODS.items():
        view.control("Method").select_option(name)
        lab.expect("w.coloring", name)
        expect_pythons_colors(lab, view)
        insets.add(pixels_of(view.root.locator(".som-inset canvas")).tobytes())
        expect(view.root.locator(".som-about")).to_have_text(method.about)
        for parameter in method.parameters:
            if parameter.kind not in ("centers", "colors") and not parameter.needs_rows:
                expect(view.root.get_by_text(parameter.label, exact=True)).to_have_count(1)
    assert len(insets) == len(METHODS) == len(set(sw.coloring.__all__) & set(METHODS))


def test_centers_are_added_dragged_recolored_and_removed(lab):
    view = lab.show(SHEET.format("spread")).settled()
    lab.run("w.coloring_options = {'centers': [(0, 0)], 'colors': ['navy']}")
    expect(view.root.locator(".som-chip")).to_have_count(1)
    view.click(*middle_of(5, 9))
    lab.expect("w.coloring_options['centers']", [[0, 0], [5, 9]])
    view.hover(*middle_of(5, 9))
    lab.page.mouse.down()
    lab.page.mouse.move(*view.spot(*middle_of(8, 4)), steps=6)
    lab.expect("w.colors.settings['centers']", [[0, 0], [8, 4]])  # while still held
    lab.page.mouse.up()
    view.control("Color of center 2").fill("#00cc44")
    lab.expect("w.colors.of([116])", ["#00cc44"])
    view.press("Remove center 1")
    lab.expect("w.coloring_options", {"centers": [[8, 4]], "colors": ["#00cc44"]})
    expect_pythons_colors(lab, view)
    assert lab.value("w.selection") == []


# Notes the largest change of a line of pixels from one frame of the screen to the next.
WATCH = """(canvas) => {
    let last;
    const look = () => {
        const { width, height } = canvas;
        const now = canvas.getContext("2d").getImageData(0, height / 3, width, 1).data;
        const changes = now.map((level, at) => Math.abs(level - (last ?? now)[at]));
        canvas.largestChange = Math.max(canvas.largestChange ?? 0, ...changes);
        last = now;
        if (canvas.isConnected) requestAnimationFrame(look);
    };
    look();
}"""


def test_contraction_plays_without_a_jump_and_ends_in_color(lab):
    view = lab.show(SHEET.format("contraction")).settled()
    usual = lab.value("w.colors.settings['temperature']")
    view.control("Temperature").fill("1")
    lab.expect(f"round(w.colors.settings['temperature'] / {usual})", 30)
    lab.run("w.markers = False; w.wait()")
    lab.run("seen = []; w.observe(lambda c: seen.append(c.new['steps']), 'coloring_options')")
    view.settled().canvas.evaluate(WATCH)
    view.press("Play the steps")
    expect(view.root.get_by_role("button", name="Play the steps")).to_be_visible()
    steps = lab.value("seen")
    assert (steps[:3], steps) == ([0, 1, 2], sorted(steps))
    assert 0 < view.canvas.evaluate("canvas => canvas.largestChange") <= 7
    assert np.ptp(view.settled().pixels(), axis=(0, 1)).max() > 100
    expect_pythons_colors(lab, view)
    view.control("Steps").press("Home")
    view.control("Steps").press("ArrowRight")
    lab.expect("w.colors.settings['steps']", 1)


def test_a_plane_of_ones_own_on_spaced_discs(lab):
    view = lab.show(SHEET.format("plane_projection")).settled()
    view.control("Plane").select_option("own")
    view.control("Plane: end 1").fill("#008080")
    lab.expect("w.coloring_options['plane'][0]", "#008080")
    expect_pythons_colors(lab, view)
    view.unfold("Display")
    view.control("Cells").select_option("discs")
    assert 0.5 < (pixels_of(view.canvas)[..., 3] > 0).mean() < 0.65


def test_the_preview_shows_what_a_dichromat_sees_and_how_far_to_trust_it(lab):
    view = lab.show(SHEET.format("grid")).settled()
    view.unfold("Display")
    view.control("Vision").select_option("protanopia")
    expect_pythons_colors(lab, view, "protanopia")
    overall = lab.value("sw.coloring.fidelity(som, w.colors, 'protanopia').overall")
    expect(view.root.locator(".som-scores")).to_contain_text(f"Overall{overall:.2f}")
