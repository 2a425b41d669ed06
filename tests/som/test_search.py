import numpy as np
import pytest

import som_widget as sw
from tests import plain
from tests.samples import blobs, flat, random_map


def test_a_units_own_vector_finds_it_by_row_and_column():
    som = random_map((7, 11))
    assert som.predict(som.codebook_[2, [9]]).tolist() == [31]
    assert som.hits(som.codebook_[2, [9]])[2, 9] == 1


@pytest.mark.parametrize("seed", range(12))
def test_the_nearest_unit_is_the_plain_one(seed):
    rng = np.random.default_rng(seed)
    features = int(rng.choice([1, 2, 7, 33, 900]))
    som = random_map(rng.integers(1, 15, 2), features=features, seed=seed)
    X = blobs(rng.integers(1, 70), features, seed, missing=0.3 * (seed % 2))
    nearest = plain.distances(X, flat(som.codebook_)).argmin(axis=1)
    assert som.predict(X).tolist() == np.where(np.isnan(X).all(axis=1), -1, nearest).tolist()


def test_ties_go_to_the_lowest_unit():
    codebook = np.ones((10, 10, 2))
    codebook[3, 7:] = codebook[6] = 0
    assert sw.SOM.from_codebook(codebook).predict([[0, 0]]).tolist() == [37]


@pytest.mark.parametrize(("offset", "size"), [(1e9, 1), (0, 1e-30), (0, 1e40)])
def test_float32_does_not_show_at_any_offset_or_size(offset, size):
    codebook = random_map((5, 8)).codebook_ * size + offset
    assert sw.SOM.from_codebook(codebook).predict(flat(codebook)).tolist() == list(range(40))


def test_close_units_far_from_the_center_are_told_apart():
    codebook = random_map((4, 8)).codebook_
    codebook[2:] += 1e4
    codebook[0, 0] = 1e12
    assert sw.SOM.from_codebook(codebook).predict(flat(codebook)).tolist() == list(range(32))
