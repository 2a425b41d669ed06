"""The default coloring: faithful, with an emphasis on the clusters."""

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
from som_widget.coloring import emphasis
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
def test_colors_are_true_within_and_between_clusters_and_never_muddy(name):
    som, found, colors = default_coloring(X := TABLES[name])
    score = sw.coloring.fidelity(som, colors, clusters=found)
    assert score.within > 0.8
    assert score.between > 0.65 or found.n_clusters < 4
    assert least_apart(colors, found, som.hits(X)) >= 8
    for each in (colors, sw.coloring.faithful(som)):
        assert share_of_mud(each, som.hits(X)) <= 0.05


def test_the_two_levels_match_their_definitions():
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
        assert not np.allclose(before, after)


@pytest.mark.parametrize("name", TABLES)
def test_no_frame_from_the_last_epoch_to_the_final_colors_jumps_in_hue(name):
    som = sw.SOM(scale="auto", progress=False).fit(X := TABLES[name])
    shown = [Recorder(rows_for(som, X), som.grid_).frame(Epoch(20, 20, 1, 0, som.codebook_)).rgb]
    final = sw.coloring.faithful(som, X, 0.4, callback=lambda each: shown.append(flat(each.rgb)))
    hues = rgb_to_oklab([*shown, flat(final.rgb)])[..., 1:] @ [1, 1j]
    assert np.degrees(np.median(np.abs(np.angle(hues[1:] / hues[:-1])), axis=1)).max() < 12


@pytest.mark.parametrize("vision", ["normal", "protanopia"])
def test_both_levels_use_the_true_gradients_of_their_costs(monkeypatch, vision):
    calls, real = [], emphasis.lbfgs
    monkeypatch.setattr(emphasis, "lbfgs", lambda *a: calls.append(a) or real(*a))
    som, rng = sw.SOM((8, 10)).fit(SQUARE), np.random.default_rng(0)
    sw.coloring.faithful(som, SQUARE, 0.4, vision)
    assert len(calls) == 2
    for objective, start, *_ in calls:
        for size in (1, 15):
            points, way = start + rng.normal(0, size, start.shape), rng.normal(size=start.shape)
            rise = objective(points + 1e-6 * way)[0] - objective(points - 1e-6 * way)[0]
            assert rise / 2e-6 == pytest.approx((objective(points)[1] * way).sum(), rel=1e-4)
