import numpy as np
import pytest
from sklearn.metrics import silhouette_score

import som_widget as sw
from som_widget.color.spaces import rgb_to_lab
from som_widget.coloring import contracting
from som_widget.coloring.result import inset_of, slider_ranges
from som_widget.coloring.richness import Richness
from tests import plain
from tests.samples import blobs, every_form, flat, iris_map

contraction = sw.coloring.contraction


def dense(som, temperature, steps):
    units = flat(som.codebook_)
    similar = np.exp(-(plain.distances(units, units) ** 2) / temperature)
    similar /= similar.sum(axis=1, keepdims=True)
    return np.linalg.matrix_power(similar, steps) @ flat(contraction(som, steps=0).positions)


@every_form
@pytest.mark.parametrize("temperature", [0.01, 0.2, 3.0])
def test_positions_match_the_dense_formula(shape, lattice, toroidal, temperature):
    som = iris_map(shape, lattice, toroidal)
    for steps in (1, 7, 2**10, 2**25, 2**40):
        positions = flat(contraction(som, temperature, steps).positions)
        tolerance = 1e-8 + steps * 2e-14  # rounding grows with the power, in both
        np.testing.assert_allclose(positions, dense(som, temperature, steps), atol=tolerance)


@pytest.mark.parametrize(
    ("shape", "toroidal", "features", "heat"),
    [
        *(((24, 36), True, 8, heat) for heat in (1 / 30, 1, 30, 100)),
        ((30, 30), False, 2, 0.3),
        ((1, 850), False, 3, 5),
    ],
)
def test_large_maps_match_it_too_at_any_temperature(shape, toroidal, features, heat):
    som = sw.SOM(shape, toroidal=toroidal).fit(blobs(900, features))
    units, start = flat(som.codebook_), flat(contraction(som, steps=0).positions)
    temperature = heat * contracting._usual_temperature(som.grid_, units)
    power = np.exp(-(plain.distances(units, units) ** 2) / temperature)
    for level in range(33):
        power = np.maximum(power / power.sum(axis=1, keepdims=True), 1e-100)
        positions = flat(contraction(som, temperature, 2**level).positions)
        np.testing.assert_allclose(positions, power @ start, atol=1e-4 * max(shape))
        power = power @ power


@pytest.mark.parametrize(("step", "moves"), [(0, True), (100, False)])
def test_a_large_map_whose_units_are_all_alike_or_all_alone(step, moves):
    som = sw.SOM.from_codebook(step * np.arange(900.0).reshape(30, 30, 1))
    start, end = (contraction(som, 1.0, steps).positions for steps in (0, 2**20))
    np.testing.assert_allclose(end, 0 * start + 14.5 if moves else start, atol=1e-6)


def test_colors_are_the_papers_rgb_slice():
    som = iris_map()
    assert contraction(som, steps=0).of([0, 13, 126, 139]) == [
        "#00ffff",
        "#ffff00",
        "#0000ff",
        "#ff0000",
    ]
    points = dense(som, 0.3, 50)
    x, y = ((points - points.min(axis=0)) / np.ptp(points, axis=0)).T
    wanted = rgb_to_lab(np.column_stack([x, 1 - y, 1 - x]))
    assert np.linalg.norm(flat(contraction(som, 0.3, 50).lab) - wanted, axis=1).max() < 0.01


def test_a_chain_is_gray_and_has_its_tree():
    coloring = contraction(iris_map((1, 17)))
    assert np.ptp(coloring.rgb, axis=2).max() == 0
    tree = inset_of(coloring).traces[..., 0]
    assert np.array_equal(tree[0], np.arange(17))
    assert np.ptp(tree[-1]) < 0.02


def test_once_all_points_coincide_there_is_one_color():
    assert np.ptp(contraction(iris_map(), 50.0, 2**40).rgb, axis=(0, 1)).max() == 0


def test_a_torus_starts_without_a_seam():
    rgb = contraction(iris_map((20, 30), toroidal=True), steps=0).rgb
    for axis in (0, 1):
        assert np.abs(rgb - np.roll(rgb, 1, axis)).max() < 0.17


@pytest.mark.parametrize("toroidal", [False, True])
def test_the_defaults_show_the_clusters(toroidal):
    X = blobs(300)
    som = sw.SOM((16, 24), toroidal=toroidal).fit(X)
    lab = flat(contraction(som).lab)[som.predict(X)]
    assert silhouette_score(lab, sw.cluster(som, X).labels) > 0.85


def test_landmarks_come_close_to_the_exact_result(monkeypatch):
    X = blobs(2000)
    exact = contraction(sw.SOM((24, 36), toroidal=False).fit(X), 0.15, 32).lab
    monkeypatch.setattr(contracting, "_MOST_EXACT", 250)
    rough = contraction(sw.SOM((24, 36), toroidal=False).fit(X), 0.15, 32).lab
    assert 0 < np.median(np.linalg.norm(rough - exact, axis=2)) < 4


def test_richness_matches_its_definition():
    som = iris_map()
    units, places = flat(som.codebook_), flat(contraction(som, steps=8).rgb)[:, :2]
    apart, shown = plain.distances(units, units), plain.distances(places, places)
    n_colors = 1 / np.exp(-((shown / 0.25) ** 2)).mean()
    near, far = (
        np.corrcoef(apart[pairs], shown[pairs])[0, 1]
        for pairs in (tuple(som.grid_.edges.T), np.triu_indices(len(units), 1))
    )
    assert Richness(som.grid_, units).of(places) == pytest.approx((n_colors - 1) * near * far)


@pytest.mark.parametrize("toroidal", [False, True])
@pytest.mark.parametrize("name", ["iris", "wine", "hepta"])
def test_the_richest_steps_fill_the_plane_and_the_last_still_have_color(name, toroidal):
    som = sw.SOM((12, 18), toroidal=toroidal).fit(sw.datasets.load(name).select_dtypes("number"))
    richest = contraction(som, steps="richest")
    places, steps = flat(richest.rgb)[:, :2], richest.settings["steps"]
    assert np.array_equal(richest.rgb, contraction(som, steps=steps).rgb)
    narrow, wide = np.sqrt(np.linalg.eigvalsh(np.cov(places.T)))
    assert narrow > 0.25 * wide
    last = slider_ranges(richest)["steps"][1]
    assert steps <= last < 2**30
    assert np.ptp(contraction(som, steps=last).rgb, axis=(0, 1)).min() == 1
