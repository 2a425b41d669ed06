"""Centers make the regions, wherever regions appear."""

import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from som_widget.coloring.spreading import PALETTE
from som_widget.ui.widget import controller_of
from tests.browser.view import eventually
from tests.ui.host import Host

RED, BLUE, GOLD = "#ff0000", "#0000ff", "#ffd700"
KIND = np.repeat([0, 1, 2], [150, 100, 60])


def staff():
    centers = np.array([[25, 20], [60, 20], [25, 60]])
    return pd.DataFrame(np.random.default_rng(0).normal(centers[KIND], 2), columns=["age", "pay"])


@pytest.fixture
def ex():
    explorer = sw.explore(staff(), shape=(12, 16)).wait()
    yield explorer
    explorer.close()


def cell(ex, age, pay):
    return list(divmod(int(ex.som.predict(pd.DataFrame({"age": [age], "pay": [pay]}))[0]), 16))


def paint(ex, *centers):
    ex.map.coloring = "spread"
    cells = [cell(ex, age, pay) for age, pay, _ in centers]
    ex.map.coloring_options = {"centers": cells, "colors": [color for *_, color in centers]}
    return ex.map.regions


THREE = (25, 20, RED), (60, 20, BLUE), (25, 60, GOLD)


def test_painted_regions_go_everywhere_and_the_clusters_stay(ex):
    clusters, automatic = ex.to_frame(names=True), ex.map.regions.labels
    regions = paint(ex, (25, 20, RED), (60, 20, BLUE), (25, 60, BLUE))
    assert regions.labels.tolist() == (KIND == 0).astype(int).tolist()
    assert regions.borders["kind"].tolist() == ["gap"]
    assert regions.rules["recall"][1] > 0.95
    ex.map.rename_region(1, "Juniors")
    frame = ex.to_frame(names=True, regions=True)
    assert frame[["cluster", "cluster_name"]][KIND > 0].equals(
        clusters[["cluster", "cluster_name"]][KIND > 0]
    )
    assert (frame["region_name"] == "Juniors").tolist() == (KIND == 0).tolist()
    assert ex.place(staff().head(1), names=True)["region_name"].tolist() == ["Juniors"]
    assert len(ex.summary(regions=True)) == 2
    assert "Juniors" in [text.get_text() for text in ex.figure().axes[0].texts]
    ex.map.coloring = "faithful"
    assert np.array_equal(ex.map.regions.labels, automatic)


def test_a_border_through_a_cluster_is_gradual_whatever_else_the_regions_hold(ex):
    regions = paint(ex, (23, 20, RED), (27, 20, BLUE), (60, 20, BLUE), (25, 60, BLUE))
    assert 30 < (regions.labels[KIND == 0] == 0).sum() < 120
    assert regions.borders["kind"].tolist() == ["gradual"]


def test_a_name_stays_with_its_color_however_far_the_center_moves(ex):
    paint(ex, *THREE[:2], (25, 60, BLUE))
    ex.map.rename_region(1, "Mine")
    regions = paint(ex, (25, 20, BLUE), (60, 20, BLUE), (25, 60, RED))
    assert (regions.names[1], regions.sizes[1]) == ("Mine", 60)
    assert paint(ex, (25, 20, BLUE), (60, 20, BLUE), (25, 60, GOLD)).names[1] == "Mine"


def test_the_paint_button_starts_from_the_regions_and_then_resumes(ex):
    host, before = Host(ex.map), ex.map.regions
    ex.map.rename_region(0, "Largest")
    host.send(type="paint", afresh=False)
    assert (ex.map.coloring, ex.map.regions.n_clusters) == ("spread", before.n_clusters)
    assert "Largest" in ex.map.regions.names
    opening = ex.map.coloring_options
    paint(ex, *THREE[:2])
    ex.map.coloring = "pca"
    host.send(type="paint", afresh=False)
    assert ex.map.coloring_options["colors"] == [RED, BLUE]
    host.send(type="paint", afresh=True)
    assert ex.map.coloring_options == opening
    assert host.torn == []


def test_during_a_drag_only_the_colors_follow(ex):
    host, controller = Host(ex.map), controller_of(ex.map)
    paint(ex, *THREE)
    report = controller.snapshot.report
    host.send(type="drag", on=True)
    ex.map.coloring_options = {"centers": [[0, 0]], "colors": [GOLD]}

    def has(colors, regions):
        now = controller.snapshot
        assert (now.status.text, now.colors.painting.colors) == ("", colors)
        assert now.report.regions.n_clusters == regions

    eventually(lambda: has([GOLD], 3))
    assert controller.snapshot.report is report
    host.send(type="drag", on=False)
    eventually(lambda: has([GOLD], 1))
    host.send(type="drag", on=True)
    assert paint(ex, *THREE).n_clusters == 3  # code that waits is never held up


@pytest.mark.parametrize("n_clusters", [None, 5])
def test_saved_work_reopens_as_painted_with_the_names_that_it_had(
    ex, tmp_path, monkeypatch, n_clusters
):
    ex.map.n_clusters = n_clusters
    automatic = ex.map.regions
    paint(ex, *THREE, (27, 20, "teal"))
    Host(ex.map).send(type="rename-paint", color=BLUE, name="=Seniors")
    ex.save(tmp_path / "work.npz")
    before = ex.to_frame(regions=True)
    assert set(before["region_name"][KIND == 1]) == {"=Seniors"}
    monkeypatch.setattr("som_widget.clustering.naming.names._capitalized", str.upper)
    again = sw.explore(tmp_path / "work.npz")
    assert again.to_frame(regions=True).equals(before)
    again.map.coloring = "faithful"
    assert again.map.regions.names[1:] != before["region_name"].unique().tolist()
    assert np.array_equal(again.map.regions.labels, automatic.labels)


def test_a_blank_map_and_a_region_without_rows(ex, tmp_path):
    assert paint(ex).sizes.tolist() == [len(KIND)]
    assert ex.map._labels["titles"] == []
    cells = [divmod(unit, 16) for unit in range(0, 192, 7)]
    empty = np.argwhere(ex.som.hits(staff()) == 0)[0]
    around = [divmod(unit, 16) for unit in ex.som.grid_.neighbors[16 * empty[0] + empty[1]]]
    cells = [tuple(empty), *around, *(each for each in cells if each != tuple(empty))]
    ex.map.coloring_options = {"centers": cells, "colors": [RED] + [BLUE] * (len(cells) - 1)}
    assert (ex.map.regions.sizes.tolist(), ex.map.regions.names[1]) == ([310, 0], "No rows")
    ex.figure()
    ex.save(tmp_path / "work.npz")
    assert sw.explore(tmp_path / "work.npz").summary(regions=True).shape[0] == 2


def test_retraining_moves_no_name_to_other_rows(ex):
    from_palette = zip([(60, 20), (25, 20), (25, 60)], PALETTE, strict=False)
    paint(ex, *((age, pay, color) for (age, pay), color in from_palette))
    for region in range(3):
        ex.map.rename_region(region, f"Kind {region}")
    controller = controller_of(ex.map)
    old = controller.snapshot.report
    ex.map.playing = False
    ex.map.retrain(shape=(10, 14))

    def is_repainted():
        assert controller.notes.regions is controller.snapshot.report.regions is not old.regions

    eventually(is_repainted)
    for region in range(3):
        assert set(KIND[controller.notes.given_names[f"Kind {region}"]]) == {region}
