import numpy as np
import pytest
from scipy.spatial.distance import pdist

import som_widget as sw
from som_widget.grid import pair_distances
from tests.samples import every_form, flat, iris_map

hue_projection = sw.coloring.hue_projection


@every_form
def test_colors_have_one_lightness_avoid_gray_and_follow_the_distances(shape, lattice, toroidal):
    som = iris_map(shape, lattice, toroidal)
    lab = flat(hue_projection(som, lightness=60, gray_radius=12).lab)
    assert (lab[:, 0] == 60).all()
    assert np.linalg.norm(lab[:, 1:], axis=1).min() >= 12 - 1e-9
    in_data, in_color = (pair_distances(p, som.grid_.edges) for p in (flat(som.codebook_), lab))
    assert np.corrcoef(in_data, in_color)[0, 1] > 0.85
    assert pdist(lab).mean() > 40


def test_a_torus_has_no_seam():
    som = iris_map((20, 30), toroidal=True)
    edges = som.grid_.edges
    lab = flat(hue_projection(som).lab)
    stretch = pair_distances(lab, edges) / pair_distances(flat(som.codebook_), edges)
    crosses = ~np.isin(edges[:, 1] - edges[:, 0], [1, 30])
    assert crosses.sum() == 50
    assert stretch[crosses].mean() == pytest.approx(stretch[~crosses].mean(), rel=0.15)


def test_scale_sets_how_much_color_is_used():
    spreads = [pdist(flat(hue_projection(iris_map(), scale=s).lab)).mean() for s in (0.25, 0.5, 1)]
    assert np.divide(spreads, spreads[-1]) == pytest.approx([0.25, 0.5, 1], abs=0.06)


def test_the_free_projection_recovers_a_flat_map_in_its_own_units():
    x, y = np.meshgrid(np.linspace(0, 3, 9) ** 1.2, np.linspace(0, 2, 7))
    som = sw.SOM.from_codebook(np.stack([0.6 * x, y, 0.8 * x], axis=-1))
    positions = hue_projection(som, free=True).positions
    np.testing.assert_allclose(pdist(flat(positions)), pdist(flat(som.codebook_)), atol=0.15)


def test_the_descent_can_be_watched():
    frames = []
    final = hue_projection(iris_map(), callback=frames.append)
    assert len(frames) > 20
    assert not np.array_equal(frames[0].rgb, final.rgb)
    assert np.array_equal(final.rgb, hue_projection(iris_map()).rgb)
