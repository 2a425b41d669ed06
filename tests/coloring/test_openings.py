"""Each method as a widget opens it."""

import numpy as np
import pytest

import som_widget as sw
from som_widget.coloring.methods import METHODS
from tests.coloring.test_every_method import assert_valid
from tests.samples import iris, iris_map, random_map


def opened(name, som):
    return METHODS[name].run(som, METHODS[name].opening(False))


@pytest.mark.parametrize("name", ["contraction", "plane_projection", "grid"])
@pytest.mark.parametrize("toroidal", [False, True])
def test_degenerate_codebooks_open_with_valid_colors(name, toroidal):
    ordinary = random_map((4, 6)).codebook_
    for codebook in (0 * ordinary, ordinary[:1, :1], ordinary[:1, :2], ordinary[:, :1], ordinary):
        som = sw.SOM.from_codebook(codebook, toroidal=toroidal)
        assert_valid(opened(name, som), codebook.shape[:2])


@pytest.mark.parametrize("lattice", ["rect", "hex"])
def test_grid_position_has_no_seam_on_a_torus_and_no_color_twice(lattice):
    som = random_map((20, 30), lattice, toroidal=True)
    lab = opened("grid", som).lab.reshape(-1, 3)
    assert np.linalg.norm(np.subtract(*lab[som.grid_.edges.T]), axis=1).max() < 25
    assert len(np.unique(lab.round(1), axis=0)) == 600
    assert np.array_equal(opened("grid", iris_map()).rgb, sw.coloring.grid(iris_map()).rgb)


def test_plane_projection_opens_light_enough_for_names():
    assert opened("plane_projection", iris_map()).lab[..., 0].min() == pytest.approx(50)


def test_a_new_map_opens_at_its_own_richest_steps():
    widget = sw.explore(iris(), shape=(6, 8)).map
    widget.coloring = "contraction"
    assert widget.coloring_options == {"steps": "richest"}
    widget.coloring_options = {"steps": 3, "temperature": 2.0, "plane": "lab"}
    widget.retrain(shape=(5, 9))
    assert widget.coloring_options == {"steps": "richest", "plane": "lab"}
    assert widget.colors.settings["steps"] >= 1
