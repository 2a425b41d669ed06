import gc
import threading
import weakref
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from som_widget.analysis.exploration import Exploration
from som_widget.analysis.history import Recorder
from som_widget.som.estimator import rows_for
from som_widget.som.training import Epoch
from tests.samples import blobs, iris, until


def epochs_of(explorer):
    return len((explorer.map._history or {"sigma": []})["sigma"]) - 1


@pytest.mark.parametrize("algorithm", ["batch", "online"])
def test_pausing_stepping_and_resuming_gives_the_bits_of_an_unbroken_run(algorithm):
    X, options = blobs(), {"shape": (6, 8), "epochs": 60, "algorithm": algorithm}
    explorer = sw.explore(X, **options)
    explorer.map.playing = False
    until(lambda: explorer.map._status["text"].startswith("Paused"))
    paused_at = epochs_of(explorer)
    explorer.map._receive({"type": "step"})
    until(lambda: epochs_of(explorer) == paused_at + 1)
    assert explorer.map._frame["epoch"] == paused_at + 1
    explorer.map.playing = True
    assert np.array_equal(explorer.som.codebook_, sw.SOM(scale="auto", **options).fit(X).codebook_)
    assert explorer.map._history["quantization"][-1] == pytest.approx(
        explorer.som.quantization_error(X)
    )
    assert explorer.map._frame is None
    explorer.map.epoch = 2
    assert explorer.map._frame["epoch"] == 2


def test_retraining_keeps_the_selection_and_drops_what_no_longer_fits():
    explorer = sw.explore(iris(), shape=(10, 12)).wait()
    widget, columns = explorer.map, list(iris().columns[:2])
    widget.coloring, widget.layer = "spread", "component:petal width (cm)"
    widget.coloring_options, widget.selection = {"centers": [(9, 11)], "reach": 2}, [3]
    widget.retrain(shape=(2, 2))
    widget.retrain(columns, shape=(4, 6), lattice="hex")
    assert np.array_equal(
        explorer.wait().som.codebook_,
        sw.SOM((4, 6), "hex", scale="auto").fit(iris()[columns]).codebook_,
    )
    assert (widget.layer, widget.coloring_options, widget.selection) == (
        "coloring",
        {"reach": 2},
        [3],
    )
    assert widget._selected_units == [explorer.som.predict(iris())[3]]


CHOICE = {"type": "columns", "columns": [0], "transforms": {}, "weights": {}, "roles": {}}


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ({"type": "retrain", "shape": [5, 6], "lattice": "hex", "toroidal": True}, "even number"),
        (CHOICE | {"columns": []}, "at least one"),
        (CHOICE | {"weights": {"0": -1}}, "weight of 0"),
        (CHOICE | {"roles": {"label": 99}}, "label must be"),
        ({"type": "select", "units": [10**9]}, "positions"),
        ({"type": "select", "units": "all"}, "units"),
        ({"type": "name", "name": "x"}, "No rows are selected"),
        ({"type": "close"}, "type"),
        (7, "type"),
    ],
)
def test_a_bad_message_is_shown_and_changes_nothing(message, cause):
    explorer = sw.explore(blobs(), shape=(4, 5)).wait()
    som = explorer.som
    explorer.map._receive(message)
    assert cause in explorer.map._status["error"]
    assert explorer.wait().som is som


def test_bad_state_from_the_browser_is_refused():
    widget = sw.explore(blobs(), shape=(4, 5)).wait().map
    widget.set_state({"ridges": 99, "_map": None, "_esm": "alert(1)"})
    assert (widget.ridges, widget._map is None, widget._esm == "alert(1)") == (0.5, False, False)
    assert "ridges" in widget._status["error"]


def test_closing_stops_the_work_and_frees_the_data():
    explorer = sw.explore(blobs(2000, 3), epochs=10**6)
    assert explorer.widget.children[0] is explorer.map
    until(lambda: epochs_of(explorer) > 1)
    table = weakref.ref(explorer.map._controller.spec.table)
    explorer.map.close()
    for thread in [t for t in threading.enumerate() if t.name == "som_widget"]:
        thread.join(30)
    gc.collect()
    assert table() is None
    with pytest.raises(RuntimeError, match="closed"):
        explorer.wait()


def test_named_classes_reach_the_frame_and_can_be_undone():
    explorer = sw.explore(blobs(6))
    for rows, name in [([0, 1, 2], "first"), ([2, 3], "second")]:
        explorer.selection = rows
        explorer.map.name_selection(name)
    assert (
        explorer.to_frame()["class"].fillna("").tolist()
        == ["first"] * 2 + ["second"] * 2 + [""] * 2
    )
    explorer.map.undo()
    assert explorer.map.classes == {"first": [0, 1, 2]}


def test_the_colored_table_keeps_text_as_text():
    hostile = "<img src=x>"
    table = iris().assign(who=hostile).rename(columns={"species": hostile}).set_index("who")
    explorer = sw.explore(table.rename_axis(index=hostile + "!", columns=hostile), shape=(4, 5))
    page = explorer.to_styler([100, 0]).to_html()
    assert "<img" not in page
    assert page.index("virginica") < page.index("setosa")
    assert f"background-color: {explorer.to_frame()['color'].iloc[100]}" in page


def test_a_styler_escapes_values_and_labels_of_any_type():
    tag = "<img src=x>"
    odd = [[tag], {tag: tag}, tag.encode(), (tag,), {tag}, Path(tag)] * 2
    table = pd.DataFrame({"x": np.arange(12) / 7, (tag,): pd.Series(odd)})
    table.index = pd.Index([(tag, n) for n in range(12)], name=(tag,), tupleize_cols=False)
    page = sw.explore(table, columns=["x"], shape=(2, 3)).to_styler().to_html()
    assert ("<img" in page, page.count("&lt;img"), ">0.143<" in page) == (False, 28, True)


def test_a_retraining_that_fails_is_reported_and_the_old_map_stays(monkeypatch):
    explorer = sw.explore(iris(), shape=(4, 5))
    before = explorer.to_frame()
    monkeypatch.setattr("som_widget.analysis.exploration.measure_map", lambda *_: 1 / 0)
    explorer.map.retrain(list(iris().columns[:2]))
    with pytest.raises(ZeroDivisionError):
        explorer.wait()
    assert (explorer.map._frame, explorer.map._status["error"]) == (None, "division by zero")
    assert explorer.to_frame().equals(before)


def test_compiling_is_said_on_screen(monkeypatch):
    explorer, said = sw.explore(blobs(), shape=(4, 5)).wait(), []
    explorer.map.observe(lambda change: said.append(change.new["text"]), "_status")
    monkeypatch.setattr(
        "som_widget.analysis.exploration.fidelity_on", lambda *_, **__: numba.njit(lambda: 1)() / 0
    )
    explorer.map.coloring = "grid"
    with pytest.raises(ZeroDivisionError):
        explorer.wait()
    assert "Compiling, on first use only" in said
    assert explorer.map._status["text"] == ""


def test_frames_of_a_very_wide_table_are_exact_in_the_space_of_its_rows():
    X = blobs(30, 1500)
    som = sw.SOM((4, 6)).fit(X)
    frame = Recorder(rows_for(som, X), som.grid_).frame(Epoch(20, 20, 1, 0, som.codebook_))
    assert frame.topographic_error == som.topographic_error(X)
    np.testing.assert_allclose(frame.u, sw.u_matrix(som), rtol=1e-4)


def test_frames_look_the_same_whether_they_are_drawn_at_once_or_when_asked(monkeypatch):
    def frames():
        return sw.explore(blobs(), shape=(4, 5)).wait().map._controller.wait().history.frames

    late = frames()
    monkeypatch.setattr("som_widget.analysis.history._MOST_STORED_NUMBERS", 0)
    for a, b in zip(late, frames(), strict=True):
        assert np.array_equal(a.u, b.u)
        assert np.array_equal(a.rgb, b.rgb)


def test_the_status_is_never_blank_before_the_work_is_done(monkeypatch):
    seen, schedule = [], Exploration._schedule
    monkeypatch.setattr(Exploration, "_schedule", lambda e: seen.append(e.snapshot) or schedule(e))
    sw.explore(blobs(), shape=(4, 5)).wait()
    unfinished = [each for each in seen if each.trained and not each.scores]
    assert unfinished
    assert all(each.status.text for each in unfinished)
