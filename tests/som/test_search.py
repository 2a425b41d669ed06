import itertools

import numpy as np
import pytest

import som_widget as sw
from som_widget.base.neighbors import top_k
from som_widget.som.estimator import matcher_for
from som_widget.som.memo import memoize
from tests import plain
from tests.samples import blobs, flat, random_map


def test_a_units_own_vector_finds_it_by_row_and_column():
    som = random_map((7, 11))
    assert som.predict(som.codebook_[2, [9]]).tolist() == [31]
    assert som.hits(som.codebook_[2, [9]])[2, 9] == 1


@pytest.mark.parametrize("seed", range(12))
def test_the_bmu_matches_the_formula(seed):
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


@pytest.mark.parametrize("seed", range(8))
def test_one_pass_gives_the_nearest_few_and_the_counts_within_a_radius(seed):
    rng = np.random.default_rng(seed)
    features = int(rng.choice([2, 7, 900]))
    som = random_map(rng.integers(2, 15, 2), features=features, seed=seed)
    X = rng.normal(size=(rng.integers(1, 300), features))
    apart = plain.distances(X, flat(som.codebook_))
    bmus, counts = matcher_for(som, X).nearest_and_counts(radius := 1.001 * np.median(apart))
    assert np.array_equal(bmus, apart.argmin(axis=1))
    assert np.array_equal(counts, (apart <= radius).sum(axis=0))
    X[::3, 0] = np.nan
    units = flat(som.codebook_)
    found, squares = top_k(
        units.astype(np.float32), X.astype(np.float32), 3, None, has_missing=True
    )
    wanted = np.nansum((X[:, None] - flat(som.codebook_)) ** 2, axis=2)
    np.testing.assert_allclose(squares, np.sort(wanted, axis=1)[:, :3], rtol=1e-4, atol=1e-6)
    np.testing.assert_allclose(np.take_along_axis(wanted, found, 1), squares, rtol=1e-4, atol=1e-6)


def test_memoized_results_are_dropped_when_the_codebook_changes():
    som, made = random_map((5, 7)), itertools.count()
    assert [memoize(som, "key", made.__next__) for _ in range(2)] == [0, 0]
    som.codebook_[0, :2] *= -1
    assert memoize(som, "key", made.__next__) == 1
    som.codebook_[:] = som.codebook_[::-1].copy()
    assert memoize(som, "key", made.__next__) == 2
