"""The regions on show: in tables and the panel, with the user's names, and in saved files."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from benchmarks.legibility import least_apart
from som_widget.clustering import methods, model
from som_widget.clustering.naming.names import ClusterName
from som_widget.clustering.naming.user_names import bearers, renamed, with_given
from som_widget.clustering.partition import Partition
from tests.samples import ROOT
from tests.ui.host import Host

STAFF = np.repeat([0, 1, 2], [360, 80, 60])


def staff():
    """Three far groups by age and pay, the first broad; and three others by trips and calls."""
    rng, other = np.random.default_rng(0), np.arange(500) % 3
    spread = np.where(STAFF == 0, 2.0, 0.7)
    return pd.DataFrame(
        {
            "age": rng.normal(np.array([25, 60, 25])[STAFF], spread),
            "pay": rng.normal(np.array([20, 20, 60])[STAFF], spread),
            "trips": rng.normal(np.array([0, 30, 0])[other]),
            "calls": rng.normal(np.array([0, 0, 30])[other]),
        }
    )


@pytest.fixture
def ex(monkeypatch):
    """It opens on five regions."""
    monkeypatch.setattr("som_widget.clustering.regions.region_count", lambda *_: 5)
    explorer = sw.explore(staff(), columns=["age", "pay"], shape=(14, 20), scale=None)
    yield explorer.wait()
    explorer.close()


def test_the_regions_are_on_show_and_the_clusters_keep_their_meaning(ex):
    widget, regions = ex.map, ex.map.regions
    assert widget.clusters.labels.tolist() == ex.to_frame()["cluster"].tolist() == STAFF.tolist()
    assert regions.labels.tolist() == widget.clusters.regions.labels.tolist()
    assert (regions.n_clusters, widget._report["names"]) == (5, regions.names)
    assert widget._regions["units"].tolist() == regions.units.ravel().tolist()
    assert ex.summary()["rows"].tolist() == [360, 80, 60]
    summary = ex.summary(regions=True)
    assert (summary.index.name, summary["name"].tolist()) == ("region", regions.names)
    frame = ex.to_frame(regions=True)
    assert list(frame) == [*ex.to_frame(), "region", "region_name"]
    assert frame["region_name"].tolist() == [regions.names[n] for n in frame["region"]]
    np.testing.assert_allclose(summary["age"], frame.groupby("region")["age"].mean())
    widget.n_clusters = 4
    assert widget.regions.labels.tolist() == widget.clusters.labels.tolist()
    assert widget.regions.n_clusters == 4


def test_new_rows_get_names_and_regions(ex):
    new = staff().iloc[[0, 400, 499]].copy()
    new.iloc[1] = np.nan
    ours = ["cluster_name", "region", "region_name"]
    placed, own = ex.place(new, names=True), ex.to_frame(names=True, regions=True)
    assert list(placed) == [*ex.place(new), *ours] == list(ex.place(new[:0], names=True))
    assert placed[ours].iloc[[0, 2]].to_dict() == own[ours].iloc[[0, 499]].to_dict()
    assert placed[ours].iloc[1].isna().tolist() == [True, False, True]
    assert placed["region"].iloc[1] == -1


def test_the_panel_is_told_how_the_regions_nest(ex):
    report, regions = ex.map._report, ex.map.regions
    (broad,) = report["divided"]
    assert (report["found"], report["opening"], sorted(report["held"])) == (3, 5, [0, 0, 0, 1, 1])
    assert broad["name"] == ex.map.clusters.names[0]
    assert broad["regions"] == np.unique(regions.labels[STAFF == 0]).tolist()
    ex.map.n_clusters = 2
    assert (sorted(ex.wait().map._report["held"]), ex.map._report["divided"]) == ([1, 2], [])


def test_downloads_and_comparisons_follow_the_regions(ex):
    host = Host(ex.map)
    piece = host.ask("file", ticket="t", first=True, content="rows")["piece"]
    rows = pd.read_csv(io.BytesIO(piece.tobytes()))
    assert list(rows)[-4:] == ["selected", "cluster_name", "region", "region_name"]
    assert rows["region"].tolist() == ex.map.regions.labels.tolist()
    ex.selection = [0, 1]
    counts = host.ask("compare", against="region:4")["those"]["counts"]
    assert counts[0].sum() == ex.map.regions.sizes[4]


def test_our_regions_do_not_train_the_next_map_but_the_users_own_do(ex):
    def used(frame):
        return list(sw.explore(frame, shape=(3, 4), epochs=1).som.feature_names_in_)

    assert used(ex.to_frame(names=True, regions=True)) == list(staff())
    own = sw.explore(staff().assign(region=STAFF * 7), shape=(6, 8))
    assert list(own.to_frame(regions=True))[-2:] == ["som_region", "region_name"]
    assert used(own.to_frame(regions=True)) == used(own.to_frame()) == [*staff(), "region"]


@pytest.mark.parametrize("table", [staff().iloc[:, :2], np.random.default_rng(0).random((900, 6))])
def test_regions_that_touch_differ_in_color(table):
    ex = sw.explore(table)
    assert least_apart(ex.map.colors, ex.map.regions, ex.som.hits(table)) >= 6


@pytest.mark.parametrize("count", [1, 2, 9])
def test_the_island_holds_still_at_any_count(ex, count):
    island = ex.map._regions["island"]
    ex.map.n_clusters = count
    assert np.array_equal(ex.wait().map._regions["island"], island)


def test_a_name_stays_only_on_what_is_close_to_its_rows(ex):
    regions = ex.map._controller.snapshot.report.regions
    rows = np.flatnonzero(regions.labels == 0)
    assert bearers({"most": rows[: len(rows) * 9 // 10]}, regions) == {0: "most"}
    assert bearers({"Juniors": rows[: len(rows) * 763 // 1249]}, regions) == {}


def test_a_cluster_and_a_region_that_is_most_of_it_have_their_own_names(ex):
    found = ex.map._controller.snapshot.report.found
    units = found.units.copy()
    units[found.model.bmus[0]] = 3
    shown = Partition(found.model, units)
    given = renamed(renamed({}, shown, 0, "Region"), found, 0, "Cluster", shown)
    assert with_given(shown, given)[0] == "Region"
    assert with_given(found, given, shown)[0] == "Cluster"


def test_a_named_cluster_heads_its_cards_and_is_in_its_regions_titles(ex):
    Host(ex.map).send(type="rename-cluster", cluster=0, name="Staff")
    assert ex.map._report["divided"][0]["name"] == ex.map.clusters.names[0] == "Staff"
    assert "Staff" not in ex.map.regions.names
    titles = ex.map._controller.picture().scene.labels.titles
    assert sum(title.notes[0].lines[-1].text == "in Staff" for title in titles if title.notes) == 3


def test_the_slider_loses_no_name_and_saves_no_selection(ex):
    widget, before = ex.map, ex.map.regions.names
    widget.rename_region(0, "Juniors")
    for count in (1, 2, 14):
        widget.n_clusters = count
        assert "Juniors" not in widget.regions.names
    widget.n_clusters = None
    assert (widget.regions.names, widget.classes) == (["Juniors", *before[1:]], {})
    with pytest.raises(ValueError, match="region must be"):
        widget.rename_region(5, "x")


def test_a_name_that_new_columns_leave_without_a_region_becomes_a_selection(ex, tmp_path):
    widget, host = ex.map, Host(ex.map)
    seniors = np.flatnonzero(STAFF == 1).tolist()
    widget.rename_region(widget.regions.labels[seniors[0]], "Seniors")
    widget.selection = mine = [0, 1, seniors[0]]
    widget.name_selection("Seniors")
    widget.retrain(shape=(12, 18), random_state=3)
    assert "Seniors" in widget.regions.names
    assert (widget.classes, widget._classes["formerNames"]) == ({"Seniors": mine}, [])
    widget.retrain(["trips", "calls"])
    assert "Seniors" not in widget.regions.names + widget.clusters.names
    assert widget.classes == {"Seniors": mine, "Seniors (2)": seniors}
    assert widget._classes["formerNames"] == [["Seniors (2)", 80]]
    assert ex.to_frame()["class"][seniors[:2]].tolist() == ["Seniors", "Seniors (2)"]
    ex.save(tmp_path / "work.npz")
    assert sw.explore(tmp_path / "work.npz").map.classes == widget.classes
    host.send(type="dismiss")
    widget.undo()
    widget.retrain(["trips"])
    assert (widget.wait().classes, widget._classes["formerNames"]) == ({"Seniors (2)": seniors}, [])


def test_new_columns_keep_the_count_as_far_as_the_map_allows(ex, tmp_path):
    widget = ex.map
    widget.n_clusters = 7
    Host(widget).send(type="columns", columns=[0, 1, 2], transforms={}, weights={}, roles={})
    assert (widget.regions.n_clusters, len(ex.som.feature_names_in_)) == (7, 3)
    widget.retrain(["trips", "calls"], shape=(2, 2))
    assert 1 < (capped := widget.regions.n_clusters) <= 4
    ex.save(tmp_path / "work.npz")
    assert sw.explore(tmp_path / "work.npz").map.regions.n_clusters == capped
    widget.n_clusters = 6
    with pytest.raises(ValueError, match="at most"):
        widget.wait()


@pytest.mark.parametrize("count", [None, 7])
def test_saved_regions_and_clusters_outlast_a_change_of_the_methods(
    ex, tmp_path, monkeypatch, count
):
    def looks(explorer):
        widget = explorer.map
        parts = widget.regions, widget.clusters
        frame = explorer.to_frame(names=True, regions=True)
        return frame.to_dict("list"), [p.borders.to_dict() for p in parts], widget._report

    ex.map.rename_region(1, "Mine")
    default = looks(ex)
    ex.map.n_clusters = count
    ex.map.to_html(tmp_path / "map.html")
    wanted, stability = looks(ex), ex.map.regions.stability
    ex.save(tmp_path / "work.npz")
    with np.load(tmp_path / "work.npz") as file:
        assert json.loads(file["meta"].tobytes())["version"] == 3
    monkeypatch.setitem(methods.METHODS, "auto", methods.METHODS["ward"])
    monkeypatch.setattr(model, "region_count", lambda *_: 9)
    monkeypatch.setattr("som_widget.clustering.partition.stability_of", None)
    monkeypatch.setattr(
        "som_widget.clustering.naming.names.Namer.names_for",
        lambda *a: [ClusterName("new")] * (a[1][-1].units.max() + 1),
    )
    monkeypatch.setattr("som_widget.coloring.row_fit._APART", 60.0)
    back = sw.explore(tmp_path / "work.npz")
    frame, borders, report = looks(back)
    assert (frame, borders) == wanted[:2]
    assert all(report[key] == wanted[2][key] for key in ("names", "held", "divided", "opening"))
    assert (
        back.map._stability["values"] == back.map.regions.stability.tolist() == stability.tolist()
    )
    back.map.n_clusters = None
    for column in ("cluster", "cluster_name", "region", "region_name"):
        assert looks(back)[0][column] == default[0][column]


def rewritten(path, change):
    """The released exploration of version 2, with its state changed."""
    with np.load(ROOT / "tests/released/version_2/exploration.npz") as file:
        arrays = dict(file)
    meta = json.loads(arrays["meta"].tobytes())
    change(meta["exploration"], arrays)
    np.savez(path, **arrays | {"meta": np.frombuffer(json.dumps(meta).encode(), np.uint8)})
    return path


def test_a_file_of_version_2_opens_on_its_clusters_with_their_names_and_colors(tmp_path):
    def as_found_with_a_name_that_had_slid(state, arrays):
        state["traits"]["n_clusters"], state["clusters"]["natural"] = None, 4
        arrays["cluster_name_0"] = arrays["cluster_name_0"][
            : len(arrays["cluster_name_0"]) * 2 // 3
        ]

    then = json.loads((ROOT / "tests/released/version_2/answers.json").read_text())["exploration"]
    first = sw.explore(rewritten(tmp_path / "old.npz", as_found_with_a_name_that_had_slid))
    first.save(tmp_path / "again.npz")
    for explorer in (first, sw.explore(tmp_path / "again.npz")):
        frame = explorer.to_frame(regions=True)
        shown = [frame[column].tolist() for column in ("region", "region_name", "color")]
        assert shown == [then["cluster"], then["cluster_name"], then["color"]]
