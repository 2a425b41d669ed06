import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import spearmanr
from sklearn import datasets

import som_widget as sw
from som_widget.color.colour_science import colour_science
from som_widget.color.palettes import palette_for
from som_widget.color.spaces import rgb_to_lab
from som_widget.projection.solid import Solid, SolidFit
from tests import plain
from tests.samples import every_form, flat, iris_map, random_map

faithful, fidelity = sw.coloring.faithful, sw.coloring.fidelity


@pytest.mark.parametrize("load", [datasets.load_iris, datasets.load_wine, datasets.load_digits])
@pytest.mark.parametrize(("shape", "toroidal"), [((10, 14), False), ((30, 48), True)])
def test_it_is_true_and_vivid_for_every_viewer(load, shape, toroidal):
    som = sw.SOM(shape, toroidal=toroidal).fit(load().data)
    score = fidelity(som, faithful(som))
    assert score.local >= 0.95
    assert score.overall >= fidelity(som, sw.coloring.pca(som)).overall
    assert (score.twins <= 0.01, score.contrast >= 45, score.speckle <= 1.15) == (True,) * 3
    for vision in ("deuteranopia", "protanopia", "tritanopia"):
        seen = fidelity(som, faithful(som, vision=vision), vision)
        assert (seen.local >= 0.9, seen.twins <= 0.03, seen.contrast >= 35) == (True,) * 3, seen


def test_the_gradient_matches_finite_differences():
    som, rng, palette = (
        random_map((4, 6), "hex", True),
        np.random.default_rng(0),
        palette_for("normal"),
    )
    start = rng.normal([60, 0, 0], 35, (24, 3))
    solid = Solid(palette.corner, palette.cell, palette.signed_distance)
    objective = SolidFit(som.grid_, flat(som.codebook_), start, solid).objective
    both = np.vstack([start, rng.normal([60, 0, 0], 35, (24, 3))])
    for direction in rng.normal(size=(5, *both.shape)):
        change = objective(both + 1e-6 * direction)[0] - objective(both - 1e-6 * direction)[0]
        assert change / 2e-6 == pytest.approx((objective(both)[1] * direction).sum(), rel=1e-4)


def test_an_edited_codebook_gets_new_colors_and_an_equal_one_the_same():
    som = random_map((4, 6))
    before = faithful(som).rgb
    assert np.array_equal(faithful(random_map((4, 6))).rgb, before)
    som.codebook_[0, 0] += 5
    assert not np.array_equal(faithful(som).rgb, before)


@every_form
def test_fidelity_matches_its_definitions(shape, lattice, toroidal):
    som = iris_map(shape, lattice, toroidal)
    rgb = np.round(sw.coloring.pca(som).rgb * 60) / 255
    units, lab = flat(som.codebook_), rgb_to_lab(flat(rgb))
    sides = plain.are_neighbors(shape, lattice, toroidal, corners=False)
    near = [plain.distances(points, points)[sides] for points in (units, lab)]
    rough = [
        np.linalg.norm(points - sides @ points / sides.sum(axis=1)[:, None], axis=1).mean()
        / d.mean()
        for points, d in zip((units, lab), near, strict=True)
    ]
    data, color = pdist(units), pdist(lab)
    twins = (color[data > np.median(data)] < 10).mean()
    wanted = (
        np.corrcoef(near)[0, 1],
        spearmanr(data, color)[0],
        twins,
        color.mean(),
        rough[1] / rough[0],
    )
    assert fidelity(som, rgb) == pytest.approx(wanted)


def test_fidelity_simulates_color_blindness_in_linear_light():
    colour, som = colour_science(), sw.SOM.from_codebook([[[0], [1]]])
    rgb = np.array([[[204, 51, 51], [51, 153, 51]]]) / 255
    linear = colour.cctf_decoding(rgb[0]) @ colour.CVD_MATRICES_MACHADO2010["Deuteranomaly"][1.0].T
    wanted = pdist(rgb_to_lab(colour.cctf_encoding(linear))).item()
    assert fidelity(som, rgb, "deuteranopia").contrast == pytest.approx(wanted)
    assert wanted < fidelity(som, rgb).contrast / 5
    with pytest.raises(ValueError, match="shape"):
        fidelity(iris_map(), rgb)


def test_the_baselines():
    som = iris_map()
    assert sw.coloring.grid(som).of([0, 13, 126]) == ["#00ff00", "#ffff00", "#0000ff"]
    units = flat(som.codebook_)
    scores = np.linalg.svd(units - units.mean(axis=0), full_matrices=False)[0]
    for channel, score in zip(flat(sw.coloring.pca(som).rgb).T, scores.T, strict=False):
        assert (channel.min(), channel.max()) == (0, 1)
        assert abs(np.corrcoef(channel, score)[0, 1]) == pytest.approx(1)


def test_a_row_between_units_gets_a_color_between_theirs():
    som = sw.SOM.from_codebook([[[0.0], [1], [2]]])
    coloring = sw.coloring.contraction(som, steps=0)
    on_unit, between, empty = coloring.interpolate(som, [[1], [1.4], [np.nan]])
    assert (on_unit, empty) == (coloring.of([1])[0], "#404040")
    assert on_unit < between < coloring.of([2])[0]
