"""Where titles stand, in views of any size, zoom and pan, and among pins."""

import re
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from matplotlib.path import Path

import som_widget as sw
from som_widget.grid import cell_places
from som_widget.plot.drawing import figure_of
from som_widget.scene.placement import Viewport, place_titles
from tests.samples import customers

NO_MARKS = np.empty((0, 4))


@cache
def explorer(**options):
    ex = sw.explore(customers(), **options)
    ex.map.coloring = "grid"
    return ex


def scene_at(count, **options):
    ex = explorer(**options)
    ex.map.n_clusters = count
    return ex.map._controller.picture().scene


def view_of(scene, size, zoom=1, middle=(0.5, 0.5)):
    (low, high), size = scene.geometry.frame, np.array(size, float)
    scale = np.full(2, zoom * (size / (high - low)).min())
    origin = size / 2 - (low + middle * (high - low)) * scale
    return Viewport(size, scale, origin[None], bool(scene.geometry.coast))


def placed_in(scene, view, marks=NO_MARKS):
    return place_titles(scene.labels.titles, scene.geometry.owners, view, marks)[0]


def touch(a, b):
    return all(abs(a[axis] - b[axis]) < a[axis + 2] + b[axis + 2] - 1.01 for axis in (0, 1))


def is_in_patch(scene, view, patch, spot):
    """To within half a cell, by which a round border departs from the cells."""
    place, slack = (spot - view.origins[0]) / view.scale, 0.5
    near = place + slack * np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
    rings = scene.geometry.patches[patch].rings
    return (sum(Path(ring).contains_points(near) for ring in rings) % 2).any()


@pytest.mark.parametrize("options", [{}, {"toroidal": False, "lattice": "hex"}])
@pytest.mark.parametrize("count", [None, 14])
def test_no_title_covers_a_title_a_leader_or_a_pin(count, options):
    scene, rng, leaders = scene_at(count, **options), np.random.default_rng(0), 0
    for _ in range(12):
        size, zoom = rng.uniform([250, 200], [900, 600]), rng.choice([0.5, 1, 1, 2, 5])
        view = view_of(scene, size, zoom, rng.uniform(0.3, 0.7, 2))
        pins = np.column_stack([rng.random((8, 2)) * size, rng.uniform(5, 20, (8, 2))])
        placed = placed_in(scene, view, pins)
        assert placed
        assert not any(touch(a.box, b.box) for a, b in combinations(placed, 2))
        for each in placed:
            assert not any(touch(each.box, pin) for pin in pins)
            assert (np.minimum(each.box[:2], size - each.box[:2]) >= each.box[2:]).all()
            assert max(line.width for line in each.lines) <= 2 * each.box[2]
            assert 1.18 * sum(line.font for line in each.lines) <= 2 * each.box[3] + 1e-3
            home = each.box if each.leader is None else each.leader
            assert is_in_patch(scene, view, each.title.patch, home[:2])
            if each.leader is not None:
                leaders += 1
                for spot in np.linspace(each.leader[:2], each.leader[2:], 50):
                    assert not any(touch([*spot, 0, 0], other.box) for other in placed)
    assert leaders


@pytest.mark.parametrize("size", [(450, 340), (620, 500), (1400, 900)])
def test_every_region_is_named_and_has_the_numbers_of_the_users_table(size):
    scene = scene_at(None)
    frame = explorer().to_frame(regions=True)
    named = {each.title.patch: each for each in placed_in(scene, view_of(scene, size))}
    for region, rows in frame.groupby("region"):
        text = " ".join(line.text for line in named[region].lines)
        assert text.startswith(rows["region_name"].iloc[0])
        note = named[region].title.notes[0].lines[0].text
        numbers = [int(number) for number in re.findall(r"\d+", note)]
        assert (numbers[0], numbers[-2:]) == (region, [rows["cluster"].mode()[0], len(rows)])


def test_a_region_that_fills_a_zoomed_view_is_named_far_from_its_anchor():
    scene = scene_at(1)
    for middle in [(0.35, 0.5), (0.65, 0.5)]:
        view = view_of(scene, (600, 400), 6, middle)
        assert [each.title.patch for each in placed_in(scene, view)] == [0]


def test_in_a_tiling_a_region_gets_a_leader_only_if_no_copy_holds_its_name():
    scene = scene_at(9)
    period = 300 / scene.ground.grid.shape[1] * np.array(scene.ground.grid.shape[::-1])
    origins = period * [(x, y) for x in range(-1, 4) for y in range(-1, 4)]
    view = Viewport(2 * period, period / scene.ground.grid.shape[::-1], origins, False)
    names = [each for each in placed_in(scene, view) if each.lines[0].face != "note"]
    led = [each.title for each in names if each.leader is not None]
    assert led
    assert all(sum(each.title is title for each in names) == 1 for title in led)


def test_a_split_leaves_the_names_inside_other_regions_where_they_are():
    def tops(count):
        scene = scene_at(count)
        return {
            (tuple(np.flatnonzero(scene.geometry.pieces == each.title.patch)), each.lines[0]): (
                each.box[0],
                each.box[1] - each.box[3],
            )
            for each in placed_in(scene, view_of(scene, (900, 600)))
            if each.leader is None
        }

    compared = 0
    for count in range(3, 7):
        before, after = tops(count), tops(count + 1)
        for same in before.keys() & after.keys():
            assert after[same] == pytest.approx(before[same])
            compared += 1
    assert compared >= 4


def test_a_whole_cluster_outranks_a_part_of_one():
    scene = scene_at(4)
    is_part = explorer().map._controller.snapshot.report.nesting.is_part
    faces = [title.inside[0].lines[0].face for title in scene.labels.titles[:4]]
    assert faces == np.where(is_part, "part", "cluster").tolist()
    assert set(faces) == {"part", "cluster"}


def test_every_region_has_a_glyph():
    ex = sw.explore(customers().select_dtypes("number").iloc[:, :2], glyph=(1, 2))
    ex.map.coloring, ex.map.n_clusters = "grid", 12
    picture = ex.map._controller.picture()
    images = [each for each in figure_of(picture).axes[0].images if each.get_array().shape[1] == 2]
    middles = np.array([np.reshape(each.get_extent(), (2, 2)).mean(axis=1) for each in images])
    places = cell_places(ex.som.grid_, picture.scene.geometry.island)
    units = np.linalg.norm(middles[:, None] - places, axis=2).argmin(axis=1)
    assert set(picture.scene.geometry.units[units]) == set(range(12))


@pytest.mark.parametrize("seed", range(4))
def test_every_region_of_a_ring_is_named_or_numbered(seed):
    X = sw.datasets.load("five_gaussians")[["x", "y"]]
    widget = sw.MapWidget(sw.SOM((1, 40), scale=None, random_state=seed).fit(X), X).wait()
    scene = widget._controller.picture().scene
    origins = np.array([[1200.0 * lap, 32] for lap in (-1, 0, 1)])
    view = Viewport(np.array([1200.0, 64]), np.array([30.0, 64]), origins, False)
    assert {each.title.patch for each in placed_in(scene, view)} >= {
        *range(widget.regions.n_clusters)
    }
