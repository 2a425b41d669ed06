import numpy as np
from playwright.sync_api import expect

from tests.browser.lab import Lab
from tests.browser.view import eventually

WELFARE = """
import som_widget as sw
ex = sw.explore(sw.datasets.load("welfare"), name="country"{})
w = ex.map
ex
"""
CENTERS = "w.coloring_options['centers']"


def rings(view):
    return view.root.get_by_role("group", name="Centers").get_by_role("button")


def spot_of(ring):
    box = ring.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def gray_share(view):
    pixels = view.pixels()
    return (np.ptp(pixels, axis=2) < 12)[pixels.max(axis=2) < 235].mean()


def painting(lab, options=""):
    view = lab.show(WELFARE.format(options)).settled()
    count = view.cards.count()
    view.press("Paint")
    expect(rings(view)).to_have_count(count)
    return view.settled()


def test_painting_opens_in_color_and_blank_shows_the_ravines_on_which_centers_are_placed(lab):
    view = painting(lab, ", shape=(14, 20), toroidal=False")
    lab.run("w.names = w.markers = False")
    eventually(lambda: np.testing.assert_array_less(gray_share(view), 0.1))
    view.press("Start blank")
    expect(view.cards).to_have_count(1)
    assert gray_share(view.settled()) > 0.99
    assert np.ptp(np.quantile(view.pixels(), [0.02, 0.98])) > 90
    for count, (layer, across) in enumerate([("u", 0.2), ("p", 0.5), ("u_star", 0.8)], 1):
        view.show(layer)
        view.click(across, 0.5)
        expect(rings(view)).to_have_count(count)
    expect(view.cards).to_have_count(3)
    assert lab.value("w.selection") == []

    lab.run("seen = []; w.observe(lambda _: seen.append(1), '_report')")
    lab.page.mouse.move(*spot_of(rings(view).first))
    lab.page.mouse.down()
    lab.page.mouse.move(*view.spot(0.225, 0.11), steps=8)
    lab.expect("w._colors['settings']['centers'][0]", [1, 4])
    assert lab.value("seen") == []
    lab.page.mouse.up()
    lab.expect("len(seen) > 0", True)
    view.press("Undo painting")  # the whole drag is one step
    lab.expect(f"{CENTERS}[0][0] > 5", True)

    view.cards.first.locator(".som-name").click()
    view.cards.first.get_by_label("Name of the region").fill("From its card")
    lab.page.keyboard.press("Enter")
    expect(view.cards.first).to_contain_text("From its card")
    view.press("Undo painting")
    lab.expect("['From its card' in w.regions.names, w.regions.n_clusters]", [False, 3])

    view.press("Paint")  # the brush is put down, and the regions stay
    expect(rings(view)).to_have_count(0)
    view.cards.first.click()
    lab.expect("len(w.selection) == w.regions.sizes[0].item() and w.regions.n_clusters", 3)
    view.press("Back to automatic regions")
    lab.expect("w.coloring", "faithful")


def test_all_of_it_works_by_keyboard_and_the_focus_stays_in_the_widget(lab):
    view, keys = painting(lab), lab.page.keyboard
    count, (first, *_) = rings(view).count(), lab.value(CENTERS)

    def press(*names):
        for name in names:
            keys.press(name)
            view.pixels()
            assert view.root.evaluate("(root) => root.matches(':focus-within')"), name

    view.canvas.focus()
    press("Tab", "ArrowRight")
    columns = lab.value("ex.som.grid_.shape[1]")
    lab.expect(f"{CENTERS}[0]", [first[0], (first[1] + 1) % columns])
    press("Enter")
    keys.type("Middle")
    press("Enter")
    expect(rings(view).first).to_be_focused()
    expect(rings(view).first).to_have_accessible_name("Center 1: Middle")
    press("Control+z")
    lab.expect("'Middle' in w.regions.names", False)
    press("Control+Shift+z", "Enter", "Tab", "Enter")  # merges it with the second center
    expect(view.cards).to_have_count(count - 1)
    press("Delete")
    expect(rings(view)).to_have_count(count - 1)
    press("Control+z", "Control+z")
    expect(view.cards).to_have_count(count)
    lab.expect("'Middle' in w.regions.names", True)
    view.press("Start blank")
    view.canvas.focus()
    press("ArrowUp", "Enter")
    expect(rings(view)).to_have_count(1)
    press("Delete")
    expect(rings(view)).to_have_count(0)


def test_a_finger_adds_drags_and_removes_a_center(new_page, lab_server):
    page = new_page(has_touch=True)
    lab = Lab(page, *lab_server)
    view, touch = (
        painting(lab, ", shape=(14, 20), toroidal=False"),
        page.context.new_cdp_session(page),
    )
    view.root.get_by_role("button", name="Start blank").tap()
    expect(rings(view)).to_have_count(0)
    page.touchscreen.tap(*view.spot(0.225, 0.25))
    lab.expect(CENTERS, [[3, 4]])
    for kind, down in [("touchStart", 0.25), ("touchMove", 0.4), ("touchMove", 0.75)]:
        x, y = view.spot(0.225, down)
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    lab.expect(CENTERS, [[10, 4]])
    page.touchscreen.tap(*view.spot(0.225, 0.75))
    view.root.get_by_role("button", name="Remove center", exact=True).tap()
    lab.expect(CENTERS, [])
    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.shutdown()")
