"""Who owns what, and what cannot go wrong because of it."""

import contextlib
import gc
import json
import tempfile
import threading
import weakref
from pathlib import Path
from types import SimpleNamespace

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule
from ipywidgets.widgets.widget import _instances

import som_widget as sw
from som_widget.analysis.exploration import Exploration
from som_widget.clustering import methods
from som_widget.clustering.naming.names import ClusterName
from tests.samples import blobs, iris, until
from tests.ui.host import Host, tears_in


def test_observers_may_read_any_result_and_one_that_fails_harms_nothing(caplog):
    explorer = sw.explore(iris(), shape=(6, 8)).wait()
    widget, host, counts = explorer.map, Host(explorer.map), []
    widget.observe(lambda _: counts.append(widget.clusters.n_clusters), "n_clusters")
    widget.observe(lambda _: (explorer.to_frame(), explorer.wait().views), ["_map", "_colors"])
    widget.n_clusters = 3
    widget.observe(lambda _: 1 / 0, ["n_clusters", "_status", "selection"])
    widget.retrain(shape=(4, 10))
    host.send(type="select", units=list(range(20)))
    assert explorer.wait().map.colors.rgb.shape == (4, 10, 3)
    assert counts == [3, widget.clusters.n_clusters]
    assert (host.torn, host.state["_colors"]["rgb"]["shape"]) == ([], [4, 10, 3])
    assert host.state["_classes"]["selected"] == len(widget.selection) > 0
    assert {record.exc_info[0] for record in caplog.records} == {ZeroDivisionError}


@pytest.mark.parametrize("wrap", [lambda X: X, lambda X: pd.DataFrame(X, copy=False)])
def test_what_the_user_changes_afterwards_is_not_what_we_show(wrap):
    X = blobs()
    explorer, wanted = sw.explore(wrap(X), shape=(6, 8)), sw.explore(blobs(), shape=(6, 8))
    X[:] = 0
    explorer.som.set_params(shape=(2, 2)).fit(blobs(seed=1))
    explorer.map.colors.rgb[:] = 0
    explorer.map.clusters.labels[:] = 9
    assert explorer.to_frame().equals(wanted.to_frame())
    assert np.array_equal(explorer.som.codebook_, wanted.som.codebook_)
    explorer.map.retrain()
    assert explorer.to_frame().equals(wanted.to_frame())


def test_a_memory_map_is_not_copied(tmp_path):
    np.save(tmp_path / "rows.npy", blobs())
    X = np.load(tmp_path / "rows.npy", mmap_mode="r")
    assert np.shares_memory(sw.explore(X).map._controller.spec.table.matrix.values, X)


def test_an_exploration_that_nobody_holds_is_released():
    sw.explore(blobs(), shape=(4, 5)).views  # noqa: B018 - what is made once for all
    gc.collect()
    before = len(_instances)
    for _ in range(3):
        explorer = sw.explore(iris().assign(land="Chad"), country="land", shape=(4, 5))
        assert len(explorer.views) == 5
    widget, table = explorer.map, weakref.ref(explorer.map._controller.spec.table)
    del explorer
    gc.collect()
    widget.n_clusters = 3
    assert widget.clusters.n_clusters == 3
    del widget
    until(lambda: gc.collect() >= 0 and table() is None and len(_instances) <= before)


def test_a_reload_is_answered_while_a_dropped_explorer_is_collected(monkeypatch):
    class Collecting(ipywidgets.Widget):
        def get_state(self, *arguments, **options):
            gc.collect()
            return super().get_state(*arguments, **options)

    first, replies = Collecting(), []
    explorer = sw.explore(blobs(), shape=(4, 5))
    box, kept = weakref.ref(explorer.widget), sw.MapWidget(explorer.wait().som)
    until(lambda: "som_widget" not in {thread.name for thread in threading.enumerate()})
    del explorer
    page = SimpleNamespace(send=lambda data, buffers: replies.append(data["states"]))
    monkeypatch.setattr(ipywidgets.Widget, "_control_comm", page)
    request = {"content": {"data": {"method": "request_states"}}}
    ipywidgets.Widget._handle_control_comm_msg(request)
    assert {first.model_id, kept.model_id} <= set(replies[0])
    first.close()
    until(lambda: gc.collect() >= 0 and box() is None)


def test_a_past_epoch_gives_way_to_a_layer_and_scores_go_with_their_colors():
    explorer = sw.explore(iris(), shape=(6, 8)).wait()
    widget, host, scored = explorer.map, Host(explorer.map), []
    host.set(epoch=3)
    assert host.state["_frame"]["epoch"] == 3
    host.set(layer="u")
    assert (host.state["epoch"], widget._frame) == (None, None)
    old = widget._scores
    widget.observe(lambda _: scored.append((widget._map["grid"]["rows"], widget._scores)), "_map")
    widget.retrain(shape=(4, 10))
    explorer.wait()
    until(lambda: scored)
    assert [scores is old for rows, scores in scored if rows == 4] == [False]


def test_the_browser_can_ask_for_what_the_host_has_dropped():
    explorer = sw.explore(iris(), shape=(6, 8))
    host = Host(explorer.map, drops=True)
    until(lambda: not explorer.map._status["text"])
    assert host.state["_status"]["text"]
    host.poll()
    assert (host.state["_status"]["text"], tears_in(host.state)) == ("", [])
    assert host.state["_colors"] == explorer.map.get_state("_colors")["_colors"]


def test_the_browser_learns_of_a_loss_though_a_worker_publishes_first(monkeypatch):
    widget = sw.explore(iris(), shape=(6, 8)).wait().map
    host, request = Host(widget, drops=True), Exploration.request

    def outrun_by_the_worker(*arguments):
        request(*arguments)
        until(lambda: widget._colors["method"] == "grid" and not widget._status["text"])

    monkeypatch.setattr(Exploration, "request", outrun_by_the_worker)
    host.set(coloring="grid")
    assert host.wanted["_colors"] != host.state["_colors"]["_version"]


def test_saved_results_outlast_a_change_of_the_methods(tmp_path, monkeypatch):
    saved = sw.explore(iris(), label="species", shape=(8, 10))
    saved.map.n_clusters = 4
    saved.save(tmp_path / "work.npz")
    wanted, names = saved.to_frame(names=True), saved.map.clusters.names
    monkeypatch.setitem(methods.METHODS, "auto", methods.METHODS["ward"])
    monkeypatch.setattr(
        "som_widget.clustering.naming.names.Namer.names_for",
        lambda *a: [ClusterName("new")] * (a[1][-1].units.max() + 1),
    )
    monkeypatch.setattr("som_widget.coloring.row_fit._APART", 60.0)
    back = sw.explore(tmp_path / "work.npz")
    pd.testing.assert_frame_equal(back.to_frame(names=True), wanted)
    pd.testing.assert_frame_equal(back.map.clusters.borders, saved.map.clusters.borders)
    back.map.n_clusters = 5
    assert back.map.clusters.names == ["new"] * 5
    back.map.n_clusters = 4
    assert (back.map.clusters.names, back.to_frame()["color"].tolist()) == (
        names,
        wanted["color"].tolist(),
    )


def test_saved_clusters_that_do_not_fit_are_refused(tmp_path):
    sw.explore(iris(), shape=(4, 5)).save(tmp_path / "work.npz")
    with np.load(tmp_path / "work.npz") as file:
        arrays = dict(file)
    assert json.loads(arrays["meta"].tobytes())["exploration"]["clusters"]["cuts"][0]["names"]
    moved = {name: array + 7 for name, array in arrays.items() if name.startswith("cut_")}
    np.savez(tmp_path / "work.npz", **arrays | moved)
    with pytest.raises(ValueError, match="clusters do not fit"):
        sw.explore(tmp_path / "work.npz")


TRAITS = st.sampled_from(
    [
        *({"coloring": name} for name in ("faithful", "spread", "pca", "contraction", "none")),
        *({"n_clusters": count} for count in (None, 1, 4, 999)),
        *({"layer": name} for name in ("u", "clusters", "component:petal width (cm)")),
        *({"epoch": epoch} for epoch in (None, 1)),
        *({"playing": on} for on in (True, False)),
        {"coloring_options": {"centers": [[5, 5]]}},
        {"cluster_method": "ward"},
        {"radius": 0.7},
        {"layer": "column:species"},
    ]
)
MESSAGES = st.sampled_from(
    [
        {"type": "select", "units": [0, 3, 11]},
        {"type": "select", "units": [47]},
        {"type": "name", "name": "mine"},
        {"type": "rename-region", "region": 1, "name": "ours"},
        {"type": "rename-cluster", "cluster": 0, "name": "theirs"},
        {"type": "shown"},
        {"type": "undo"},
        {"type": "step"},
        {"type": "poll"},
        {"type": "retrain", "shape": [4, 4], "lattice": "hex", "toroidal": True},
        {"type": "columns", "columns": [0, 1], "transforms": {}, "weights": {}, "roles": {}},
        {
            "type": "columns",
            "columns": [0, 1, 2, 3],
            "transforms": {},
            "weights": {},
            "roles": {"label": 4},
        },
        {"type": "ask", "question": "compare", "against": "region:1"},
        {"type": "ask", "question": "find", "text": "1"},
    ]
)


class Session(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.open(iris(), shape=(6, 8), epochs=3)

    def open(self, data, **options):
        self.explorer = sw.explore(data, **options)
        self.host = Host(self.explorer.map)
        assert self.explorer.widget.children

    @rule(traits=TRAITS)
    def set_in_python(self, traits):
        with contextlib.suppress(ValueError):
            self.explorer.map.set_trait(*next(iter(traits.items())))

    @rule(traits=TRAITS)
    def set_in_the_browser(self, traits):
        self.host.set(**traits)

    @rule(message=MESSAGES)
    def send(self, message):
        self.host.send(**message)

    @rule(shape=st.sampled_from([(3, 4), (6, 8), (1, 14)]), columns=st.integers(1, 4))
    def retrain(self, shape, columns):
        self.explorer.map.retrain(list(iris().columns[:columns]), shape=shape, lattice="rect")

    @rule()
    def save_close_and_reopen(self):
        with tempfile.TemporaryDirectory() as folder:
            try:
                wanted = self.explorer.to_frame(names=True, regions=True)
            except ValueError:  # a setting that this map cannot meet
                return
            self.explorer.save(Path(folder) / "work.npz")
            shown, self.last = self.host.state, self.host
            assert shown["_colors"]["rgb"]["shape"][:2] == list(self.explorer.som.grid_.shape)
            assert sum(shown["_report"]["sizes"]) == len(wanted)
            self.teardown()
            self.open(Path(folder) / "work.npz")
        pd.testing.assert_frame_equal(self.explorer.to_frame(names=True, regions=True), wanted)

    @rule()
    def close_in_the_middle(self):
        self.teardown()
        self.open(iris(), shape=(4, 6), epochs=3)

    @invariant()
    def the_synced_state_belongs_to_one_snapshot(self):
        assert self.host.torn == tears_in(self.explorer.map.get_state()) == []

    def teardown(self):
        self.explorer.close()
        assert self.host.torn == []


TestSession = Session.TestCase
TestSession.settings = settings(
    max_examples=15, stateful_step_count=20, deadline=None, derandomize=True, database=None
)


def test_a_click_is_answered_with_its_units_and_never_with_the_selection_before():
    widget = sw.explore(sw.datasets.load("iris"), shape=(4, 5)).wait().map
    host, answers = Host(widget), []
    widget.observe(lambda change: answers.append(change.new), "_selected_units")
    units = np.flatnonzero(widget._map["rows"]["hits"])[:2].tolist()
    host.send(type="select", units=units)
    assert answers
    assert all(answer == units for answer in answers)
