"""When the regions' stability is measured, and that nothing else waits for it."""

import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

import som_widget as sw
from tests.samples import ROOT, blobs, until
from tests.ui.host import Host


@pytest.fixture
def measuring(monkeypatch):
    """A stand-in that counts its runs, and ends only when it is let or cancelled."""
    state = SimpleNamespace(started=0, running=0, let=threading.Event(), error=None)

    def stability_of(model, labels, n_clusters, count, check):
        state.started, state.running = state.started + 1, state.running + 1
        try:
            while not state.let.wait(0.005):
                check()
        finally:
            state.running -= 1
        if state.error:
            raise state.error
        return np.linspace(0.5, 0.9, n_clusters)

    monkeypatch.setattr("som_widget.clustering.partition.stability_of", stability_of)
    return state


@pytest.fixture
def widget():
    widget = sw.explore(blobs(), shape=(8, 10)).map
    widget.n_clusters = 3
    yield widget
    widget.close()


def test_a_script_pays_nothing(measuring, tmp_path):
    ex = sw.explore(blobs(), shape=(8, 10)).wait()
    ex.to_frame(regions=True), ex.figure(), ex.save(tmp_path / "work.npz")
    assert (measuring.started, ex.map._stability) == (0, None)


def test_it_comes_after_the_picture_and_neither_wait_nor_the_status_knows(measuring, widget):
    host = Host(widget, drops=True)
    host.send(type="shown")
    until(lambda: measuring.running)
    assert widget._controller.snapshot.scores is not None
    widget.wait(30)
    assert (widget._status["text"], widget._status["is_measuring"]) == ("", True)
    measuring.let.set()
    until(lambda: widget._stability and not widget._status["is_measuring"])
    host.poll()
    assert host.state["_stability"]["grades"] == [0, 1, 2]


def test_it_always_belongs_to_the_regions_on_show(measuring, widget):
    host = Host(widget)
    measuring.let.set()
    host.send(type="shown")
    for count in (3, 5, 2):
        host.set(n_clusters=count)
        until(lambda: len((widget._stability or {}).get("values", ())) == widget.n_clusters)
    assert host.torn == []


def test_retraining_and_closing_cancel_it(measuring, widget):
    Host(widget).send(type="shown")
    until(lambda: measuring.running)
    widget.playing = False
    widget.retrain(shape=(6, 8))
    until(lambda: not measuring.running)
    widget.wait()
    until(lambda: measuring.running)
    widget.close()
    until(lambda: not measuring.running)


def test_a_page_waits_for_it_and_later_changes_do_not(measuring, widget, tmp_path):
    measuring.let.set()
    widget.to_html(tmp_path / "map.html")
    assert '"grades": [0, 1, 2]' in (tmp_path / "map.html").read_text()
    widget.n_clusters = 4
    assert (widget.wait()._stability, measuring.started) == (None, 1)


def test_a_failure_is_logged_and_harms_nothing(measuring, widget, tmp_path, caplog):
    measuring.error = MemoryError("too large")
    measuring.let.set()
    widget.to_html(tmp_path / "map.html")
    assert (widget._stability, widget._status["error"], measuring.started) == (None, "", 1)
    assert "too large" in caplog.text


def test_python_exits_without_finishing_it():
    script = """
import time, som_widget as sw, som_widget.clustering.stability as stability
stability._RERUNS = 10**6
controller = sw.explore(sw.datasets.load("iris")).wait().map._controller
controller.show()
time.sleep(0.5)
print(controller.snapshot.status.is_measuring, time.time())
"""
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300, cwd=ROOT
    )
    is_measuring, ended = run.stdout.split()
    assert (is_measuring, run.stderr, run.returncode) == ("True", "", 0)
    assert time.time() - float(ended) < 30
