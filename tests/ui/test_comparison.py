"""The second coloring, which a viewer compares with the widget's."""

import threading

import numpy as np
import pytest

import som_widget as sw
from som_widget.color.spaces import to_bytes
from som_widget.coloring.methods import METHODS, ColoringMethod
from tests.samples import iris, iris_map, until
from tests.ui.host import Host


def compared(widget, method=None):
    if method:
        Host(widget).send(type="compare-colorings", method=method)
    until(lambda: not widget._compared["isPending"])
    return widget._compared


@pytest.fixture
def explorer():
    made = sw.explore(iris(), shape=(6, 8)).wait()
    yield made
    made.close()


@pytest.mark.parametrize("method", METHODS)
def test_it_has_the_colors_and_scores_that_the_method_would_and_changes_nothing(explorer, method):
    widget, own = explorer.map, explorer.map.colors
    second = compared(widget, method)
    assert np.array_equal(widget.colors.rgb, own.rgb)
    widget.coloring = method
    assert np.array_equal(second["rgb"], to_bytes(widget.colors.rgb))
    score = sw.coloring.fidelity(explorer.som, widget.colors, clusters=widget.regions)
    assert second["scores"]["normal"]["rows"] == pytest.approx(score.rows)


def test_it_keeps_its_settings_until_a_new_map_and_never_has_another_maps_colors(explorer):
    widget, host = explorer.map, Host(explorer.map)
    widget.coloring, widget.coloring_options = "contraction", {"steps": 2}
    before = to_bytes(widget.colors.rgb)
    compared(widget, "contraction")
    widget.coloring_options = {"steps": 64}
    assert np.array_equal(compared(widget.wait())["rgb"], before)
    widget.retrain(shape=(5, 9))
    now = to_bytes(widget.colors.rgb)
    assert widget._compared["rgb"] is None or widget._compared["rgb"].shape == now.shape
    assert np.array_equal(compared(widget)["rgb"], now)
    host.send(type="compare-colorings", method="")
    assert widget._compared is None


def test_it_follows_the_regions_if_its_method_does(explorer):
    widget = explorer.map
    before = compared(widget, "faithful")["rgb"]
    widget.n_clusters = 7
    now = to_bytes(widget.colors.rgb)
    assert np.array_equal(compared(widget)["rgb"], now)
    assert not np.array_equal(before, now)


def test_nothing_waits_for_it_and_its_error_stays_its_own(explorer, monkeypatch):
    gate = threading.Event()

    def slow(som):
        gate.wait()
        raise ValueError("No colors today.")

    monkeypatch.setitem(METHODS, "slow", ColoringMethod(slow, "Slow"))
    widget = explorer.map
    try:
        Host(widget).send(type="compare-colorings", method="slow")
        assert widget.wait()._compared["isPending"]
    finally:
        gate.set()
    assert compared(widget)["error"] == "No colors today."
    assert widget.wait()._status["error"] == ""


def test_a_map_without_rows_compares_and_an_unknown_method_is_refused():
    widget = sw.MapWidget(iris_map()).wait()
    assert compared(widget, "pca")["scores"]["normal"]["rows"] is None
    assert compared(widget, "plaid")["method"] == "pca"
    assert "plaid" in widget._status["error"]
