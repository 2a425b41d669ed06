import numpy as np
import pytest

import som_widget as sw
from tests import plain
from tests.samples import blobs, every_form, flat, random_map


def test_quantization_error_is_a_distance_not_its_square():
    assert sw.SOM.from_codebook([[[0, 0]]]).quantization_error([[3, 4]]) == 5


def test_neighbors_across_the_seam_are_no_topographic_error():
    codebook = np.arange(1.0, 21).reshape(4, 5, 1) * 10
    codebook[0, 0], codebook[3, 4] = 0, 1
    for toroidal, error in [(True, 0), (False, 1)]:
        assert sw.SOM.from_codebook(codebook, toroidal=toroidal).topographic_error([[0.4]]) == error


@every_form
def test_measures_match_the_formulas(shape, lattice, toroidal):
    som, X = random_map(shape, lattice, toroidal, features=5), blobs(80, 5, missing=0.1) / 3
    units = flat(som.codebook_)
    apart = plain.distances(X, units)
    bmus, second = apart.argsort(axis=1)[:, :2].T
    sides = plain.are_neighbors(shape, lattice, toroidal, corners=False)
    paths = plain.shortest_paths(sides, plain.distances(units, units))
    torn = ~plain.are_neighbors(shape, lattice, toroidal)[bmus, second]
    X = np.vstack([X, np.full(5, np.nan)])  # counts for nothing
    assert som.quantization_error(X) == pytest.approx(apart.min(axis=1).mean())
    assert som.topographic_error(X) == pytest.approx(torn.mean())
    assert som.goodness(X) == pytest.approx((apart.min(axis=1) + paths[bmus, second]).mean())


def test_a_path_may_run_through_identical_units():
    som = sw.SOM.from_codebook([[[0], [9], [9], [9], [1]]])
    assert som.goodness([[0]]) == 17
