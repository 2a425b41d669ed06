"""The wipe between two colorings of one map."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.view import eventually

MAP = "ex = sw.explore(sw.datasets.load('iris'), shape=(10, 14)); ex.map.coloring = 'pca'; ex.map"


def compare(lab):
    view = lab.show(MAP).settled()
    view.tab("Colors")
    expect(view.control("Wipe")).to_be_hidden()
    view.control("Compare").select_option("grid")
    expect(view.control("Wipe")).to_be_visible()
    return view, view.control("Wipe")


def test_each_side_of_the_wipe_is_the_map_in_that_coloring(lab):
    view, wipe = compare(lab)
    expect(view.root.locator(".som-wipe > span")).to_have_text(
        ["Principal components", "Grid position"]
    )
    rows = lab.value("sw.coloring.fidelity(ex.som, ex.map.colors, clusters=ex.map.regions).rows")
    expect(view.root.locator(".som-compared tbody tr").first).to_contain_text(f"Rows{rows:.2f}0.")
    for name in ("Tiled", "3-D"):
        view.press(name)
        wipe.press("End")
        left = view.pixels()
        wipe.press("Home")
        right = view.pixels()
        wipe.press("PageUp")
        wipe.press("PageUp")
        both, edge = view.pixels(), round(0.4 * left.shape[1])
        assert np.abs(left - right).mean() > 5
        assert np.abs(both - np.hstack([left[:, :edge], right[:, edge:]])).mean() < 0.1
    view.control("Compare").select_option("")
    expect(wipe).to_be_hidden()
    assert np.abs(view.pixels() - left).mean() < 0.1
    view.control("Method").select_option("grid")

    def is_as_the_right_side():
        # The key under the map may change its height, so only the mean color is compared.
        assert np.abs(view.pixels().mean(axis=(0, 1)) - right.mean(axis=(0, 1))).max() < 3

    eventually(is_as_the_right_side)


def test_the_wipe_follows_a_pointer_and_a_finger_and_outlives_a_layer_and_a_map(lab):
    view, wipe = compare(lab)
    view.drag((0.5, 0.5), (0.3, 0.6))
    expect(wipe).to_have_attribute("aria-valuetext", "30% Principal components, 70% Grid position")
    grip, touch = wipe.locator("span").bounding_box(), lab.page.context.new_cdp_session(lab.page)
    for kind, across in (("touchStart", 0.3), ("touchMove", 0.5), ("touchMove", 0.8)):
        finger = {"x": view.spot(across, 0)[0], "y": grip["y"] + grip["height"] / 2}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(wipe).to_have_attribute("aria-valuenow", "80")
    assert lab.value("[ex.selection, ex.map.coloring]") == [[], "pca"]
    view.show("u")
    expect(wipe).to_be_hidden()
    view.show("coloring")
    expect(wipe).to_be_visible()
    lab.run("ex.map.retrain(shape=(6, 9)); ex.wait()")
    expect(view.settled().control("Wipe")).to_be_visible()
    expect(wipe).to_have_attribute("aria-valuenow", "80")
