"""Cells that run again, kernels that stop, pages that reload and hosts that lose messages."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.lab import Lab
from tests.browser.test_explorer_in_lab import MAP, TABLE, differs
from tests.browser.view import PATIENCE

HOLDING_BACK = """
import comm.base_comm, threading
send, dropped = comm.base_comm.BaseComm.send, []
def held_back(self, *arguments, **keywords):
    if threading.current_thread().name.startswith("som_widget"):
        dropped.append(1)
    else:
        send(self, *arguments, **keywords)
comm.base_comm.BaseComm.send = held_back
"""


@pytest.fixture
def own_lab(browser, lab_server):
    page = browser.new_context(viewport={"width": 1280, "height": 1100}).new_page()
    page.set_default_timeout(PATIENCE)
    opened = Lab(page, *lab_server)
    opened.run("import numpy as np, pandas as pd, som_widget as sw")
    yield opened
    opened.close()


def test_a_cell_that_runs_again_leaves_nothing_behind(lab):
    lab.run("import gc, ipywidgets")
    counts = []
    for _ in range(5):
        lab.show(TABLE + "sw.explore(X, shape=(8, 10))").settled()
        counts.append(lab.value("len(ipywidgets.widgets.widget._instances)"))
    lab.run("gc.collect()")
    lab.expect("sum(issubclass(type(x), sw.MapWidget) for x in gc.get_objects())", 1)
    assert counts[-1] == counts[0]


def test_a_map_that_only_the_page_holds_stays_alive(lab):
    view = lab.show(TABLE + "display(sw.explore(X).map)").settled()
    lab.run("import gc; gc.collect()")
    before = view.pixels()
    view.tab("Colors")
    view.control("Method").select_option("grid")
    differs(view, before)


def test_a_layer_ends_the_scrubbing_and_a_past_epoch_shows_no_scores(lab):
    view = lab.show(MAP).settled()
    view.show("u")
    u_matrix = view.pixels()
    view.show("coloring")
    trust = view.root.locator("summary", has_text="Colors are")
    view.tab("Colors")
    expect(trust).to_be_visible()
    view.tab("Training")
    view.control("Epoch").fill("3")
    view.tab("Colors")
    lab.expect("w.epoch", 3)
    expect(trust).to_be_hidden()
    view.show("u")
    lab.expect("w.epoch", None)
    view.leave()
    assert np.array_equal(view.pixels(), u_matrix)


def test_the_browser_asks_for_what_a_host_holds_back(own_lab):
    own_lab.run(HOLDING_BACK)
    view = own_lab.show(MAP).settled()
    expect(view.tab("Colors").locator("summary", has_text="Colors are")).to_be_visible()
    before = view.pixels()
    view.control("Method").select_option("grid")
    expect(view.root.locator(".som-inset figcaption")).to_contain_text("by place on the grid")
    differs(view, before)
    assert own_lab.value("len(dropped)") > 3


def test_a_restart_is_told_and_a_reload_leaves_only_the_picture(own_lab):
    view, page = own_lab.show(MAP).settled(), own_lab.page
    expect(page.get_by_alt_text("The map")).to_be_attached()
    notice = view.root.get_by_text("The kernel behind this map has stopped")
    expect(notice).to_be_hidden()
    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(notice).to_be_visible()
    page.evaluate("window.jupyterapp.shell.currentWidget.context.save()")
    page.reload()
    own_lab.wait_for_kernel()
    expect(page.get_by_alt_text("The map")).to_be_visible()
    expect(page.get_by_text("model not found")).to_have_count(1)
    expect(page.get_by_text("model not found")).to_be_hidden()
