"""The default coloring: faithful, fitted to the rows."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import spearmanr
from sklearn import datasets

import som_widget as sw
from benchmarks.legibility import least_apart, share_of_mud
from som_widget.analysis.history import Recorder
from som_widget.color.colour_science import colour_science
from som_widget.color.spaces import rgb_to_oklab
from som_widget.color.vision import as_seen
from som_widget.coloring import row_fit
from som_widget.coloring.result import colors_for
from som_widget.som.estimator import rows_for
from som_widget.som.training import Epoch
from tests.samples import flat

SQUARE = datasets.make_blobs(600, centers=[[0, 0], [0, 10], [10, 0], [10, 10]], random_state=0)[0]
TABLES = {
    "wine": datasets.load_wine().data,
    "digits": datasets.load_digits().data,
    "square": SQUARE,
}


def default_coloring(X):
    som = sw.SOM(scale="auto", progress=False).fit(X)
    found = sw.cluster(som, X)
    return som, found, sw.coloring.faithful(som, X, 0.4, clusters=found)


@pytest.mark.parametrize("name", TABLES)
def test_colors_are_true_of_rows_and_clusters_and_never_muddy(name):
    som, found, colors = default_coloring(X := TABLES[name])
    score = sw.coloring.fidelity(som, colors, clusters=found)
    assert score.rows > {"wine": 0.85, "digits": 0.6, "square": 0.95}[name]
    assert score.within > 0.78
    assert score.between > 0.65 or found.n_clusters < 4
    assert least_apart(colors, found, som.hits(X)) >= 8
    for each in (colors, sw.coloring.faithful(som)):
        assert share_of_mud(each, som.hits(X)) <= 0.05


def test_the_scores_within_and_between_match_their_definitions():
    som, found, colors = default_coloring(SQUARE)
    units, of, hits = flat(som.codebook_), found.units.ravel(), som.hits(SQUARE).ravel()
    oklab = rgb_to_oklab(np.round(255 * flat(colors.rgb)) / 255)
    steps = [
        [np.linalg.norm(points[a] - points[b]) for a, b in som.grid_.edges if of[a] == of[b]]
        for points in (units, oklab)
    ]
    means = [
        pdist([np.average(points[of == c], 0, hits[of == c]) for c in range(4)])
        for points in (units, oklab)
    ]
    score = sw.coloring.fidelity(som, colors, clusters=found)
    assert (score.within, score.between) == pytest.approx(
        (np.corrcoef(steps)[0, 1], spearmanr(*means)[0])
    )
    assert len(score) == 5
    assert np.isnan(sw.coloring.fidelity(som, colors).within)
    np.testing.assert_allclose(rgb_to_oklab([1, 0, 0]), [62.8, 22.5, 12.6], atol=0.1)


def test_the_check_is_the_correlation_of_neighbors_distances_in_ciede2000():
    som, colour = sw.SOM((12, 16)).fit(SQUARE), colour_science()
    found, rgb = sw.cluster(som, SQUARE), np.round(255 * sw.coloring.pca(som).rgb) / 255
    units, lab = flat(som.codebook_), colour.XYZ_to_Lab(colour.sRGB_to_XYZ(flat(rgb)))
    (a, b), of = som.grid_.edges.T, found.units.ravel()
    steps = np.array([np.linalg.norm(units[a] - units[b], axis=1), colour.delta_E(lab[a], lab[b])])
    for clusters, counted in [(None, steps), (found, steps[:, of[a] == of[b]])]:
        score = sw.coloring.fidelity(som, rgb, clusters=clusters)
        assert score.ciede2000 == pytest.approx(np.corrcoef(counted)[0, 1], abs=1e-5)
    one_unit = sw.SOM.from_codebook([[[0.0]]])
    assert np.isnan(sw.coloring.fidelity(one_unit, [[[1, 0, 0]]]).ciede2000)


@pytest.mark.parametrize("name", TABLES)
def test_a_row_keeps_its_color_when_rows_are_shuffled_or_dropped(name):
    X = TABLES[name]
    first, *others = (
        rgb_to_oklab(flat(colors.rgb))[som.predict(X)]
        for som, _, colors in map(
            default_coloring, (X, np.random.default_rng(0).permutation(X), X[2:])
        )
    )
    assert np.median(np.linalg.norm(others - first, axis=2), axis=1).max() <= 6


def test_an_empty_unit_beside_clusters_of_one_unit_each_gets_an_ordinary_color():
    codebook = np.array([[[0.0, 0], [0, 30]], [[30, 0], [18, 14]]])
    X = np.random.default_rng(0).normal(np.repeat(flat(codebook)[:3], 170, axis=0))
    lab = sw.coloring.faithful(sw.SOM.from_codebook(codebook), X, 0.4).lab
    assert 30 < lab[..., 0].min() <= lab[..., 0].max() < 97


def test_splitting_a_cluster_keeps_the_others_colors():
    som, found, _ = default_coloring(SQUARE)
    for count in range(2, 8):
        coarse, fine = found.cut(count), found.cut(count + 1)
        before, after = (
            sw.coloring.faithful(som, None, 0.4, clusters=c).rgb for c in (coarse, fine)
        )
        parts = [len(np.unique(fine.units[coarse.units == c])) for c in range(count)]
        kept = np.array(parts)[coarse.units] == 1
        np.testing.assert_allclose(before[kept], after[kept], atol=1e-6)
        assert np.allclose(before, after) == (count < found.regions.n_clusters)


@pytest.mark.parametrize("name", TABLES)
def test_no_frame_from_the_last_epoch_to_the_final_colors_jumps_in_hue(name):
    som = sw.SOM(scale="auto", progress=False).fit(X := TABLES[name])
    shown = [Recorder(rows_for(som, X), som.grid_).frame(Epoch(20, 20, 1, 0, som.codebook_)).rgb]
    final = sw.coloring.faithful(som, X, 0.4, callback=lambda each: shown.append(flat(each.rgb)))
    hues = rgb_to_oklab([*shown, flat(final.rgb)])[..., 1:] @ [1, 1j]
    assert np.degrees(np.median(np.abs(np.angle(hues[1:] / hues[:-1])), axis=1)).max() < 12


@pytest.mark.parametrize(("vision", "toroidal"), [("normal", True), ("protanopia", False)])
def test_the_fit_uses_the_true_gradient_of_its_cost(monkeypatch, vision, toroidal):
    calls, real = [], row_fit.lbfgs
    monkeypatch.setattr(row_fit, "lbfgs", lambda *a: calls.append(a) or real(*a))
    som, rng = sw.SOM((8, 10), toroidal=toroidal).fit(SQUARE), np.random.default_rng(0)
    sw.coloring.faithful(som, SQUARE, 0.4, vision)
    [(objective, start, *_)] = calls
    dull = start.mean(axis=0) + (start - start.mean(axis=0)) / 10
    dull[80:] = 0  # so that the regions are crowded and gray
    for center, size in [(start, 1), (start, 15), (dull, 1)]:
        points, way = center + rng.normal(0, size, start.shape), rng.normal(size=start.shape)
        rise = objective(points + 1e-6 * way)[0] - objective(points - 1e-6 * way)[0]
        assert rise / 2e-6 == pytest.approx((objective(points)[1] * way).sum(), rel=1e-4)


@pytest.mark.parametrize(("name", "tolerance"), [("wine", 1e-4), ("digits", 0.02)])
def test_the_score_for_rows_is_spearmans_correlation_over_all_pairs(name, tolerance):
    som, found, colors = default_coloring(X := TABLES[name])
    oklab = rgb_to_oklab(np.round(255 * flat(colors.rgb)) / 255)[som.predict(X)]
    wanted = spearmanr(pdist(som.scaling_.apply(X)), pdist(oklab))[0]
    score = sw.coloring.fidelity(som, colors, clusters=found)
    assert score.rows == pytest.approx(wanted, abs=tolerance)
    assert np.isnan(sw.coloring.fidelity(som, colors).rows)


@pytest.mark.parametrize("vision", ["normal", "deuteranopia", "protanopia", "tritanopia"])
def test_a_continuum_with_missing_values_is_true_and_clear_for_every_viewer(vision):
    table = sw.datasets.load("welfare").select_dtypes("number")
    som = sw.SOM(scale="auto", progress=False).fit(table)
    regions, hits = sw.cluster(som, table).regions, som.hits(table)
    colors = sw.coloring.faithful(som, None, 0.4, vision, clusters=regions)
    score = sw.coloring.fidelity(som, colors, vision, clusters=regions)
    assert score.rows > 0.9
    assert score.within > 0.8
    seen = colors_for(som, as_seen(colors.rgb, vision))
    assert least_apart(seen, regions, hits) >= 8
    assert share_of_mud(seen, hits) <= 0.05


@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (1, 9), (3, 4)])
@pytest.mark.parametrize("X", [np.ones((5, 2)), np.eye(2), np.eye(3)[[0] * 40 + [1]], [[1.0, 2]]])
def test_tiny_maps_and_degenerate_tables_get_light_colors(shape, X):
    som = sw.SOM.from_codebook(np.random.default_rng(0).normal(size=(*shape, np.shape(X)[1])))
    assert sw.coloring.faithful(som, X, 0.4).lab[..., 0].min() > 40
