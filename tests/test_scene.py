from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import som_widget as sw
from som_widget.grid import (
    Grid,
    cell_pitch,
    cell_places,
    cell_steps,
    frame_of,
    shared_sides,
    short_offsets,
)
from som_widget.landscape.island import island_cells
from som_widget.plot.surface import Raster
from som_widget.scene.coast import worth_of
from som_widget.scene.layers import Layer
from som_widget.scene.territory import Territory
from tests.samples import blobs, customers, every_form


def scene_for(table, count=None, **options):
    ex = sw.explore(table, **options)
    ex.map.coloring, ex.map.n_clusters = "grid", count
    return ex.map._controller.picture().scene, ex.map.regions


def encloses(rings, points):
    return np.sum([Path(ring).contains_points(points) for ring in rings], axis=0) % 2 == 1


@every_form
@pytest.mark.parametrize("seed", range(3))
def test_round_borders_keep_every_unit_in_its_own_cluster(shape, lattice, toroidal, seed):
    grid, rng = Grid(shape, lattice, toroidal), np.random.default_rng(seed)
    seeds = rng.integers(grid.n_units, size=4)
    clusters = grid.distance(np.arange(grid.n_units)[:, None], seeds).argmin(axis=1)
    clusters[rng.integers(grid.n_units, size=5)] = 4  # single units must not be blurred away
    island = island_cells(grid, rng.random(shape), clusters)
    territory, places = Territory(grid, island, clusters), cell_places(grid, island)
    for units, patch in zip(territory.pieces, territory.patches(), strict=True):
        assert np.flatnonzero(encloses(patch.rings, places)).tolist() == units.tolist()
        assert set(clusters[patch.units].ravel()) == {clusters[units[0]]}
    if toroidal and min(shape) > 1:
        coast, period = territory.coast(), cell_pitch(grid) * shape[::-1]
        spots = rng.random((300, 2)) * period
        laps = product(range(-3, 4), repeat=2)
        assert encloses(coast, places).all()
        assert (sum(encloses(coast, spots + period * lap) for lap in laps) == 1).mean() > 0.98


@pytest.mark.parametrize("lattice", ["rect", "hex"])
def test_a_shared_side_lies_halfway_between_its_units(lattice):
    grid = Grid((4, 5), lattice)
    a, b = grid.edges.T
    ends = grid.positions[a, None] + shared_sides(grid, a, b).reshape(-1, 2, 2)
    own, other = (
        np.linalg.norm(short_offsets(grid, ends - grid.positions[each, None]), axis=2)
        for each in (a, b)
    )
    np.testing.assert_allclose([own, other], 0.5**0.5 if lattice == "rect" else 3**-0.5)


def test_a_cluster_that_circles_the_torus_is_cut_along_its_ridge():
    grid, heights = Grid((12, 20)), np.ones((12, 20))
    ridge = 8 + np.round(2 * np.sin(np.arange(12) * np.pi / 6)).astype(int)
    heights[np.arange(12), ridge] = 9
    cols = island_cells(grid, heights, np.zeros(240, int))[:, 1].reshape(12, 20)
    assert np.abs(cols.argmin(axis=1) - ridge).mean() <= 1.5


@pytest.mark.parametrize("count", [None, 9])
def test_row_names_never_touch_at_any_zoom_and_marks_stay_in_their_cluster(count):
    table = customers().assign(who=[f"Customer {n * n}" for n in range(600)])
    scene, found = scene_for(table, count, name="who")
    labels, geometry, marks = scene.labels, scene.geometry, scene.ground.marks
    for scale in (4, 9, 14, 30, 80):
        boxes = [
            (labels.places[at] - [0, 10 / scale], np.array([labels.widths[at], 13]))
            for at in np.flatnonzero(labels.scales <= scale)
        ]
        for (a, first), (b, second) in combinations(boxes[:150], 2):
            assert (scale * short_offsets(scene.ground.grid, a - b) >= (first + second) / 2).any()
    places = cell_places(scene.ground.grid, geometry.island[marks.units]) + geometry.offsets
    for piece, patch in enumerate(geometry.patches):
        own, period = places[geometry.pieces[marks.units] == piece], scene.ground.grid.shape[::-1]
        laps = np.multiply([*product((-1, 0, 1), repeat=2)], period)
        assert np.any([encloses(patch.rings, own + lap) for lap in laps], axis=0).all()
    assert set(geometry.borders) == set(found.borders["kind"])


def test_a_continuum_is_divided_into_named_regions():
    rng = np.random.default_rng(0)
    table = customers().iloc[:, :2].assign(age=rng.normal(40, 9, 600), income=rng.normal(9, 2, 600))
    scene, regions = scene_for(table)
    titles = {" ".join(line.text for line in each.inside[0].lines) for each in scene.labels.titles}
    assert regions.cut(None).n_clusters == 1 < regions.n_clusters
    assert titles >= set(regions.names)
    assert list(scene.geometry.borders) == ["gradual"]
    assert not scene.geometry.is_real_side.any()


@pytest.mark.parametrize("lattice", ["rect", "hex"])
def test_a_smooth_layer_has_each_units_value_at_its_center(lattice):
    grid = Grid((6, 8), lattice)
    values, raster = np.random.default_rng(0).random(48), Raster(grid, frame_of(grid, 2, 27), 1600)
    x, y = grid.positions.T
    shown = raster.shares(Layer("", "", "", "", values))[
        np.searchsorted(raster.y, y), np.searchsorted(raster.x, x)
    ]
    np.testing.assert_allclose(shown, (values - values.min()) / np.ptp(values), atol=0.02)


def test_beyond_20_000_rows_a_sample_is_marked():
    marks = scene_for(blobs(25_000, 3), shape=(10, 12), epochs=3)[0].ground.marks
    assert len(set(marks.rows)) == 20_000


def test_a_name_that_moves_to_another_cluster_takes_its_title_along():
    widget = sw.explore(blobs()).map
    widget.n_clusters = 3
    for cluster in (0, 1, 2, 0, 1, 2):
        widget.rename_cluster(cluster, "Regulars")
        titles = widget._controller.picture().scene.labels.titles
        assert [title.inside[0].lines[0].text for title in titles].index("Regulars") == cluster
        widget.rename_cluster(cluster, "")


@pytest.mark.parametrize("seed", range(4))
def test_the_coast_keeps_off_valued_ground(seed):
    grid, rng = Grid((14, 22)), np.random.default_rng(seed)
    heights, units = rng.random(grid.shape), np.zeros(grid.n_units, int)
    a, b = grid.edges.T

    def coast(worth):
        cells = island_cells(grid, heights, units, worth)
        return grid.edges[(cells[b] - cells[a] != cell_steps(grid, a, b)).any(axis=1)].ravel()

    spot = grid.distance(np.arange(grid.n_units), rng.choice(coast(None))) <= 3
    assert not spot[coast(spot / spot.mean())].any()


def test_the_labels_hot_spot_is_valued_ground():
    table = customers()
    table["left"] = np.where(table["age"] > table["age"].quantile(0.9), "yes", "no")
    rows = sw.explore(table, label="left").map._controller.wait().trained.rows
    worth = worth_of(rows)[rows.bmus]
    assert worth[table["left"] == "yes"].mean() > 3 * worth[table["left"] == "no"].mean()


def test_many_marks_are_faint_and_a_rare_label_stands_out():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(3000, 2)), columns=["x", "y"])
    table["left"] = np.where(np.arange(3000) % 15, "no", "yes")
    marks = scene_for(table, label="left", shape=(6, 8), epochs=2)[0].ground.marks
    opacities = dict(zip(marks.classes, marks.opacities, strict=False))
    assert (opacities["no"] < 0.3, opacities["yes"]) == (True, 1)
